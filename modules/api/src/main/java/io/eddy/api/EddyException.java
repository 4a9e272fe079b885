package io.eddy.api;

import org.jspecify.annotations.Nullable;

/** The engine or its saver cannot do what was asked. The message names the cause and, where there is one, the fix. */
public class EddyException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public EddyException(String message) {
        super(message);
    }

    public EddyException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
