/** Compile-time checks and generated bindings. Nothing of it is needed at run time. */
@org.jspecify.annotations.NullMarked
module io.eddy.processor {
    requires static org.jspecify;
    requires com.palantir.javapoet;
    requires io.eddy.api;
    requires java.compiler;

    provides javax.annotation.processing.Processor with
            io.eddy.processor.EddyProcessor;
}
