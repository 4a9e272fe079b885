package io.eddy.processor;

import javax.annotation.processing.Messager;
import javax.lang.model.element.Element;
import javax.tools.Diagnostic;

/** The compile errors of one class. */
final class Problems {
    private final Messager messager;
    private boolean any;

    Problems(Messager messager) {
        this.messager = messager;
    }

    void report(Element element, String message) {
        messager.printMessage(Diagnostic.Kind.ERROR, message, element);
        any = true;
    }

    boolean any() {
        return any;
    }
}
