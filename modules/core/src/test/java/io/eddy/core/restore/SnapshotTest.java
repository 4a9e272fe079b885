package io.eddy.core.restore;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SnapshotTest {
    /** Its one name has a wrong length, or lacks the second. Any other exception would stop the engine for the sake of a cache. */
    @ParameterizedTest
    @ValueSource(ints = {-1, 1, 0})
    void aMalformedSectionIsDamageThoughItsChecksumIsRight(int length) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        bytes.writeBytes("EDDYSNAP\0\0\0\2".getBytes(UTF_8));
        Frames.Out frames = new Frames.Out(bytes);
        frames.write(ByteBuffer.allocate(24).putInt(1).array());
        frames.endPart();
        frames.write(ByteBuffer.allocate(8).putInt(1).putInt(length).array());
        frames.endPart();
        frames.endPart();
        try (Snapshot snapshot = Snapshot.open(new ByteArrayInputStream(bytes.toByteArray()))) {
            assertThatThrownBy(snapshot::next).isInstanceOf(IOException.class);
        }
    }
}
