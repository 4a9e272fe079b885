/** The saver for {@code sqlite:}. */
@org.jspecify.annotations.NullMarked
module io.eddy.persistence.sqlite {
    requires static org.jspecify;
    requires io.eddy.api;
    requires org.xerial.sqlitejdbc;

    provides io.eddy.api.spi.SaverProvider with
            io.eddy.persistence.sqlite.SqliteProvider;
}
