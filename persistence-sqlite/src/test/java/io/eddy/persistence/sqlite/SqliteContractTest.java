package io.eddy.persistence.sqlite;

import io.eddy.tck.DurableSaverContract;
import java.nio.file.Path;

class SqliteContractTest extends DurableSaverContract {
    @Override
    protected String location(Path folder) {
        return "sqlite:" + folder.resolve("not yet/50% #1 of a?b.db") + "?";
    }
}
