package io.eddy.persistence.chronicle;

import io.eddy.tck.DurableSaverContract;
import java.nio.file.Path;

class ChronicleContractTest extends DurableSaverContract {
    @Override
    protected String location(Path folder) {
        return "chronicle:" + folder.resolve("not yet/there");
    }
}
