package io.eddy.fuzz;

import java.io.IOException;

/** Edits to a good database. */
public final class SqliteFuzzer {
    private static final Specimen SPECIMEN = new Specimen("sqlite");

    private SqliteFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        SPECIMEN.requireSameOrRefused(input);
    }
}
