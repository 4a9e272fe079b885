/** Events and state to and from JSON. */
@org.jspecify.annotations.NullMarked
module io.eddy.codec.jackson {
    requires static org.jspecify;
    requires io.eddy.api;
    requires jdk.unsupported;
    requires tools.jackson.databind;

    provides io.eddy.api.spi.Codec with
            io.eddy.codec.jackson.JacksonCodec;
}
