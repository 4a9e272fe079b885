package io.eddy.core;

import io.eddy.api.Event;

record Ping(int n) implements Event {}
