/** The saver for {@code json:} and bare paths. */
@org.jspecify.annotations.NullMarked
module io.eddy.persistence.json {
    requires static org.jspecify;
    requires io.eddy.api;
    requires tools.jackson.core;

    provides io.eddy.api.spi.SaverProvider with
            io.eddy.persistence.json.JsonProvider;
}
