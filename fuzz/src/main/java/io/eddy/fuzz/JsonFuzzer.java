package io.eddy.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.util.zip.CRC32C;

/** Edits to a good file, and any line under a checksum that is right, so that the parser behind the checksum is reached. */
public final class JsonFuzzer {
    private static final Specimen SPECIMEN = new Specimen("json");

    private JsonFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        SPECIMEN.requireSameOrRefused(input);

        String closing = "{\"batch\":1,\"last\":" + (input.length > 2 && input[2] == 's' ? 1 : 0) + ",\"crc32c\":";
        String line = new String(input, ISO_8859_1);
        CRC32C checksum = new CRC32C();
        checksum.update((line + closing).getBytes(ISO_8859_1));
        Files.writeString(
                SPECIMEN.file,
                "{\"eddy\":\"journal\",\"format\":1}\n%s\n%s\"%08x\"}\n".formatted(line, closing, checksum.getValue()),
                ISO_8859_1);
        SPECIMEN.read();
    }
}
