package io.eddy.persistence.chronicle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(OS.LINUX)
class MappedFaultsTest {
    @Test
    void aReadBeyondTheFileFailsItsOwnCallAndNoOther(@TempDir Path folder) throws Exception {
        try (RandomAccessFile file = new RandomAccessFile(folder.resolve("day").toFile(), "rw")) {
            ByteBuffer mapped = file.getChannel().map(FileChannel.MapMode.READ_WRITE, 0, 1 << 20);
            mapped.putInt(0, 1);
            file.setLength(Integer.BYTES);
            for (int round = 0; round < 200; round++) { // Enough to pass through each of the JVM's compilers.
                int sum = 0;
                for (int i = 0; i < 2000; i++) {
                    sum += read(mapped, 0);
                }
                assertThat(sum).isEqualTo(2000);
                assertThatThrownBy(() -> read(mapped, 500_000)).hasMessageContaining("cut short");
            }
        }
    }

    private static int read(ByteBuffer mapped, int at) throws Exception {
        return MappedFaults.caughtIn(() -> mapped.getInt(at));
    }
}
