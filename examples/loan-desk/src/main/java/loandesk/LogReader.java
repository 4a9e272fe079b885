package loandesk;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.OffsetDateTime;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Reads the log, plain or gzipped. A bad line throws {@link IllegalArgumentException} with its number. */
final class LogReader implements AutoCloseable {
    private static final JsonMapper JSON = new JsonMapper();

    private final BufferedReader lines;
    private long number;

    /** Without a file, it reads the sample. */
    LogReader(@Nullable Path file) throws IOException {
        InputStream in = new BufferedInputStream(
                file == null
                        ? requireNonNull(LogReader.class.getResourceAsStream("sample.jsonl"))
                        : Files.newInputStream(file));
        in = firstByte(in) == 0x1F ? new BufferedInputStream(new GZIPInputStream(in)) : in;
        lines = new BufferedReader(new InputStreamReader(in, firstByte(in) >= 0xFE ? StandardCharsets.UTF_16 : UTF_8));
    }

    private static int firstByte(InputStream in) throws IOException {
        in.mark(1);
        int first = in.read();
        in.reset();
        return first;
    }

    /** The next step on a line from {@code first} on, or null at the end. */
    @Nullable
    Step next(long first) throws IOException {
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            String json = ++number == 1 ? line.replace("\uFEFF", "") : line;
            if (number >= first && !json.isBlank()) {
                try {
                    return parse(JSON.readTree(json));
                } catch (JacksonException e) {
                    throw badLine("it is not JSON");
                } catch (DateTimeException e) {
                    throw badLine("its time is not like 2026-03-02T09:00:00+01:00");
                }
            }
        }
        return null;
    }

    private Step parse(JsonNode fields) {
        String application = text(fields, "application");
        String activity = text(fields, "activity");
        OffsetDateTime time = OffsetDateTime.parse(text(fields, "time"));
        if (!activity.equals("A_SUBMITTED")) {
            return new Step.Activity(
                    number,
                    application,
                    activity,
                    text(fields, "transition"),
                    fields.hasNonNull("resource") ? text(fields, "resource") : null,
                    time);
        }
        if (!fields.path("amount").canConvertToLong()) {
            throw badLine("it has no whole amount");
        }
        return new Step.Submitted(number, application, fields.path("amount").asLong(), time);
    }

    private String text(JsonNode fields, String name) {
        if (!fields.path(name).isString() && !fields.path(name).isNumber()) {
            throw badLine("it has no " + name);
        }
        return fields.path(name).asString();
    }

    private IllegalArgumentException badLine(String why) {
        return new IllegalArgumentException(
                "Line " + number + " is bad: " + why + ". The lines before it are stored; mend it and run again.");
    }

    @Override
    public void close() throws IOException {
        lines.close();
    }
}
