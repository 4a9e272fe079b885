package io.eddy.tck;

import java.nio.file.Path;

class MemorySaverTest extends SaverContract {
    @Override
    protected String location(Path folder) {
        return "memory:";
    }
}
