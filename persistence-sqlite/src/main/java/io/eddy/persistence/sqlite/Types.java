package io.eddy.persistence.sqlite;

import static java.util.Objects.requireNonNull;

import io.eddy.api.spi.StoredEvent;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The rows of {@code eddy_type}, as far as one connection has read them. */
final class Types {
    record Type(String name, int version) {}

    private final Connection connection;
    private final Map<Integer, Type> byId = new HashMap<>();
    private final Map<Type, Integer> ids = new HashMap<>();

    Types(Connection connection) {
        this.connection = connection;
    }

    @Nullable
    Type withId(int id) throws SQLException {
        if (!byId.containsKey(id)) {
            load();
        }
        return byId.get(id);
    }

    /** Adds the type if it is new. */
    int idOf(StoredEvent event) throws SQLException {
        Type type = new Type(event.type(), event.version());
        Integer known = ids.get(type);
        if (known != null) {
            return known;
        }
        try (PreparedStatement insert = connection.prepareStatement(
                "INSERT INTO eddy_type (name, version) SELECT ?1, ?2 WHERE NOT EXISTS (SELECT 1 FROM eddy_type WHERE name = ?1 AND version = ?2)")) {
            insert.setString(1, type.name);
            insert.setInt(2, type.version);
            insert.executeUpdate();
        }
        load();
        return requireNonNull(ids.get(type));
    }

    private void load() throws SQLException {
        try (Statement select = connection.createStatement();
                ResultSet row = select.executeQuery("SELECT id, name, version FROM eddy_type")) {
            while (row.next()) {
                Type type = new Type(String.valueOf(row.getString(2)), row.getInt(3));
                byId.put(row.getInt(1), type);
                ids.put(type, row.getInt(1));
            }
        }
    }
}
