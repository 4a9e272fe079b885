/** Given, when, then tests in virtual time. Begin with {@link io.eddy.testkit.Scenario}. */
@org.jspecify.annotations.NullMarked
module io.eddy.testkit {
    requires static org.jspecify;
    requires transitive io.eddy.core;

    exports io.eddy.testkit;

    uses io.eddy.api.spi.Codec;
}
