/** What listeners see, and the interfaces for savers, codecs and generated code. */
@org.jspecify.annotations.NullMarked
module io.eddy.api {
    requires static org.jspecify;

    exports io.eddy.api;
    exports io.eddy.api.spi;
    exports io.eddy.api.spi.binding;
    exports io.eddy.api.spi.parts;

    uses io.eddy.api.spi.SaverProvider;
}
