package io.eddy.integration;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;

/** What a release stored opens whole in every later one. The files are never written again. */
class ReleasedJournalsTest {
    @EveryFileSaver
    void aJournalOfTheFirstFormatIsRestoredWhole(String scheme, @TempDir Path folder) throws IOException {
        try (FileSystem zip = FileSystems.newFileSystem(Path.of("journals", scheme + "-1.zip"));
                Stream<Path> files = Files.walk(zip.getPath("/"))) {
            for (Path file : files.skip(1).toList()) {
                Files.copy(file, folder.resolve(file.toString().substring(1)));
            }
        }
        Archive.requireWhole(scheme + ":" + folder.resolve("journal"));
    }
}
