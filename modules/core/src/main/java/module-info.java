/** The engine. Begin with {@link io.eddy.core.Eddy}. */
@org.jspecify.annotations.NullMarked
module io.eddy.core {
    requires static jdk.jfr;
    requires static org.jspecify;
    requires transitive io.eddy.api;

    exports io.eddy.core;

    uses io.eddy.api.spi.Codec;

    provides io.eddy.api.spi.SaverProvider with
            io.eddy.core.memory.MemoryProvider;
}
