/** The saver for {@code chronicle:}. */
@org.jspecify.annotations.NullMarked
module io.eddy.persistence.chronicle {
    requires static org.jspecify;
    requires io.eddy.api;
    requires chronicle.bytes;
    requires chronicle.core;
    requires chronicle.queue;
    requires chronicle.threads;
    requires chronicle.wire;
    // Chronicle's automatic modules cannot ask for these themselves.
    requires java.compiler;
    requires java.management;
    requires java.sql;
    requires jdk.unsupported;
    requires org.slf4j;

    provides io.eddy.api.spi.SaverProvider with
            io.eddy.persistence.chronicle.ChronicleProvider;
}
