package io.eddy.api.spi.parts;

import java.io.File;
import java.io.IOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Makes changes to folders durable: a flushed file is lost with the power unless its name is flushed too. */
public final class Folders {
    private static final boolean WINDOWS = File.separatorChar == '\\';

    private Folders() {}

    /** Creates a folder and its missing parents, durably, and returns it. */
    public static Path create(Path folder) throws IOException {
        Path parent = folder.getParent();
        if (parent != null && !Files.isDirectory(folder)) {
            create(parent);
            Files.createDirectories(folder);
            flush(parent);
        }
        return folder;
    }

    /** Sends the names in a folder to the device, except on Windows, which has no way to. It ignores an interrupt. */
    public static void flush(Path folder) throws IOException {
        if (WINDOWS) {
            return;
        }
        // Unlike a FileChannel, this kind of channel is not closed by an interrupt.
        try (var channel = AsynchronousFileChannel.open(folder, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }

    /** A path that is not taken: the given one, with a suffix and the lowest free number. */
    public static Path unusedName(Path beside, String suffix) {
        for (int number = 1; ; number++) {
            Path candidate = beside.resolveSibling(beside.getFileName() + suffix + number);
            if (!Files.exists(candidate)) {
                return candidate;
            }
        }
    }
}
