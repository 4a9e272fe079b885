package io.eddy.fuzz;

import java.io.IOException;

/** Edits to a good day's file. */
public final class ChronicleFuzzer {
    private static final Specimen SPECIMEN = new Specimen("chronicle");

    private ChronicleFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        SPECIMEN.requireSameOrRefused(input);
    }
}
