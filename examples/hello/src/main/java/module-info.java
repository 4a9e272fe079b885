module hello {
    requires io.eddy.core;
}
