package io.eddy.core;

import io.eddy.api.Event;

record Pong(int n) implements Event {}
