package io.eddy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.eddy.api.EddyException;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Locale;

/** Standard output and error. Everything that is printed is escaped here, so that no stored text can steer a terminal. */
final class Terminal {
    private static final long PROGRESS_EVERY_NANOS = MILLISECONDS.toNanos(500);

    private final Writer out;
    private final PrintStream err;
    private final boolean showsProgress;
    private long progressAt = System.nanoTime();
    private int progressWidth;
    private boolean failed;

    /** Whoever read the output has had enough. */
    static final class ClosedPipe extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    Terminal(OutputStream out, PrintStream err, boolean showsProgress) {
        this.out = new BufferedWriter(new OutputStreamWriter(out, UTF_8), 64 * 1024);
        this.err = err;
        this.showsProgress = showsProgress;
    }

    @SuppressWarnings("SystemConsoleNull")
    static boolean errorsGoToATerminal() {
        try {
            return Files.readSymbolicLink(Path.of("/proc/self/fd/2")).toString().matches("/dev/(pts|tty).*");
        } catch (IOException | UnsupportedOperationException e) {
            return System.console() != null && System.getenv("TERM") != null;
        }
    }

    PrintWriter forHelp() {
        return new PrintWriter(out);
    }

    void line(String text) {
        clearProgress();
        try {
            out.append(escape(text)).append('\n');
        } catch (IOException e) {
            throw failure(e);
        }
    }

    void flush() {
        try {
            out.flush();
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private RuntimeException failure(IOException cause) {
        failed = true;
        return String.valueOf(cause.getMessage()).toLowerCase(Locale.ROOT).contains("pipe")
                ? new ClosedPipe()
                : new EddyException("Cannot write the output: " + cause.getMessage(), cause);
    }

    /** Returns false if the output could not be written, for another reason than a closed pipe. */
    boolean finish() {
        clearProgress();
        try {
            if (!failed) {
                flush();
            }
            return true;
        } catch (ClosedPipe e) {
            return true;
        } catch (EddyException e) {
            complain(String.valueOf(e.getMessage()));
            return false;
        }
    }

    void complain(String message) {
        clearProgress();
        err.println("eddy: " + escape(message));
    }

    void progress(long sequence, long last) {
        if (showsProgress && System.nanoTime() - progressAt > PROGRESS_EVERY_NANOS) {
            progressAt = System.nanoTime();
            String text = "Event %d of %d".formatted(sequence, last);
            progressWidth = text.length();
            err.print("\r" + text);
            err.flush();
        }
    }

    private void clearProgress() {
        if (progressWidth > 0) {
            err.print("\r" + " ".repeat(progressWidth) + "\r");
            err.flush();
            progressWidth = 0;
        }
    }

    /** Escapes as JSON does, so a line of JSON stays one. That takes in the marks that reverse the direction of text. */
    static String escape(String text) {
        StringBuilder escaped = null;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c < ' ' || (c >= 0x7F && (c < 0xA0 || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069)))) {
                escaped = escaped != null ? escaped : new StringBuilder().append(text, 0, i);
                escaped.append("\\u").append(HexFormat.of().toHexDigits(c));
            } else if (escaped != null) {
                escaped.append(c);
            }
        }
        return escaped == null ? text : escaped.toString();
    }
}
