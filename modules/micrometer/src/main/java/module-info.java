/** Micrometer meters for an engine. */
@org.jspecify.annotations.NullMarked
@SuppressWarnings("requires-transitive-automatic")
module io.eddy.micrometer {
    requires static org.jspecify;
    requires transitive io.eddy.api;
    requires transitive micrometer.core;

    exports io.eddy.micrometer;
}
