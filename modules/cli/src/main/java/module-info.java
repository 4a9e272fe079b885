/** The {@code eddy} command. */
@org.jspecify.annotations.NullMarked
module io.eddy.cli {
    requires static org.jspecify;
    requires io.eddy.api;
    requires info.picocli;
    requires tools.jackson.core;

    opens io.eddy.cli to
            info.picocli;
}
