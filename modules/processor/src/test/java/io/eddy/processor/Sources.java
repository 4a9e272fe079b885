package io.eddy.processor;

import com.google.testing.compile.Compilation;
import com.google.testing.compile.Compiler;
import com.google.testing.compile.JavaFileObjects;
import javax.annotation.processing.Processor;
import javax.tools.JavaFileObject;

/** Compiles sources of the package {@code app}. */
final class Sources {
    private Sources() {}

    static JavaFileObject source(String name, String body) {
        return JavaFileObjects.forSourceString("app." + name, """
                package app;
                import io.eddy.api.*;
                import io.eddy.api.EventListener;
                import java.util.*;
                import java.util.concurrent.*;
                """ + body);
    }

    static Compilation compile(String body) {
        return compile(body, new EddyProcessor());
    }

    static Compilation compile(String body, Processor... processors) {
        return Compiler.javac()
                .withProcessors(processors)
                .withOptions("-Xlint:all,-processing,-classfile,-path", "-Werror")
                .compile(source("App", "class App { record Ping() implements Event {}\n" + body + "\n}"));
    }
}
