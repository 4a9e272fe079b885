package io.eddy.integration;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The application in the folder {@code lombok}. Each javac is a child, since Lombok alters the JVM that it runs in. */
class LombokTest {
    private static final Path SHOP = Path.of("lombok/shop/Shop.java").toAbsolutePath();
    private static final Path RECEIPT = Path.of("lombok/shop/rows/Receipt.java").toAbsolutePath();

    private static final String STATE = """
            Receipt(cents=5, note=thanks)
            {a=Shop.Fixed(other=null, note=rush, cents=5), b=Shop.Fixed(other=null, note=rush, cents=5)}
            {a=Shop.Changing(cents=5, other=initial), b=Shop.Changing(cents=5, other=initial)}
            {a=Shop.Built(cents=5, note=rush), b=Shop.Built(cents=5, note=rush)}
            {a=Receipt(cents=5, note=rush), b=Receipt(cents=5, note=rush)}
            rush 10
            """;

    @TempDir
    Path folder;

    private String compile(int code, boolean lombokFirst, Path... sources) throws IOException {
        List<Path> processors = lombokFirst
                ? Jars.named("lombok", "eddy-processor", "javapoet", "eddy-api")
                : Jars.named("eddy-processor", "javapoet", "eddy-api", "lombok");
        return Child.run(
                code,
                folder,
                Child.command(
                        Path.of(System.getProperty("java.home"), "bin", "javac"),
                        List.of("-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC"),
                        List.of("-J-XX:+UnlockDiagnosticVMOptions", "-J-XX:-BytecodeVerificationRemote"),
                        List.of("-g", "-Xlint:all,-processing,-classfile,-path", "-Werror", "-d", "classes"),
                        List.of("--processor-path", Jars.path(processors)),
                        List.of("-cp", Jars.path(Jars.named("eddy-api", "eddy-core", "lombok"), Path.of("classes"))),
                        List.of(sources)));
    }

    private String order(String id, int snapshotInterval) throws IOException {
        String classes = Jars.path(Jars.named(Jars.BASIC), Path.of("classes"));
        return Child.run(0, folder, Child.java("-cp", classes, "shop.Shop", id, snapshotInterval));
    }

    private void assertRestores(int snapshotInterval) throws IOException {
        assertThat(order("a", snapshotInterval)).doesNotContain("WARNING");
        assertThat(order("b", snapshotInterval)).doesNotContain("WARNING").containsIgnoringNewLines(STATE);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void itWorksInEitherOrderOfTheProcessors(boolean lombokFirst) throws IOException {
        compile(0, lombokFirst, SHOP, RECEIPT);
        assertRestores(lombokFirst ? 0 : 1);
    }

    @Test
    void aRowMayHaveBeenCompiledBefore() throws IOException {
        compile(0, true, RECEIPT);
        compile(0, true, SHOP);
        assertRestores(0);
    }

    @Test
    void aConfigurationMayMakeEveryFieldPrivate() throws IOException {
        Files.writeString(folder.resolve("lombok.config"), "lombok.fieldDefaults.defaultPrivate = true");
        Path source = Files.writeString(
                folder.resolve("Plain.java"),
                "class Plain implements io.eddy.api.Event { @io.eddy.api.Key String id; }");
        compile(0, false, source);
        assertThat(Jars.tool(true, "javap", Child.command("-p", folder.resolve("classes/Plain.class"))))
                .contains("private java.lang.String id");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aValueIsNeverChangedInPlace(boolean lombokFirst) throws IOException {
        compile(0, lombokFirst, Files.writeString(folder.resolve("Values.java"), """
                import io.eddy.api.*;
                import lombok.*;

                class Values implements EventListener {
                    record Paid(@Key String order, @Update long cents) implements Event {}

                    @Value @Builder @NoArgsConstructor(force = true) @AllArgsConstructor
                    static class Row { long cents; @Builder.Default String note = "new"; }

                    @KeyTable("order") final java.util.Map<String, Row> rows = new java.util.HashMap<>();
                    final java.util.List<Row> seen = new java.util.ArrayList<>();

                    @Listener void on(Paid event) { seen.add(rows.get(event.order())); }

                    public static void main(String[] arguments) {
                        Values values = new Values();
                        try (EventEngine engine = io.eddy.core.Eddy.create()) {
                            engine.register(values);
                            engine.triggerEvent(new Paid("a", 1));
                            engine.triggerEvent(new Paid("a", 2));
                            engine.start(RunMode.RUN_TIL_RETURNS);
                        }
                        System.out.println(values.seen);
                    }
                }
                """));
        String classes = Jars.path(Jars.named(Jars.BASIC), Path.of("classes"));
        assertThat(Child.run(0, folder, Child.java("-cp", classes, "Values")))
                .contains("[Values.Row(cents=1, note=new), Values.Row(cents=2, note=new)]");
    }

    @Test
    void aFieldThatEventsSetMustNotBeMadeFinal() throws IOException {
        Path source = Files.writeString(
                folder.resolve("Rates.java"),
                "@lombok.Value class Rates implements io.eddy.api.EventListener { @io.eddy.api.Update double rate; }");
        assertThat(compile(1, false, source)).contains("Mark it @NonFinal");
    }
}
