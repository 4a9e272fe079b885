/** The contract that every saver passes. Extend {@link io.eddy.tck.DurableSaverContract}. */
@org.jspecify.annotations.NullMarked
module io.eddy.tck {
    requires static org.jspecify;
    requires transitive io.eddy.api;
    requires transitive org.junit.jupiter.api;
    requires jdk.management;

    exports io.eddy.tck;

    opens io.eddy.tck;
}
