package io.eddy.persistence.json;

import io.eddy.tck.DurableSaverContract;
import java.nio.file.Path;

class JsonContractTest extends DurableSaverContract {
    @Override
    protected String location(Path folder) {
        return "json:" + folder.resolve("not yet/there.jsonl");
    }
}
