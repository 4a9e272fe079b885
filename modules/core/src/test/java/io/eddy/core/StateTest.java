package io.eddy.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.tuple;

import io.eddy.api.DeleteKey;
import io.eddy.api.Event;
import io.eddy.api.EventListener;
import io.eddy.api.Key;
import io.eddy.api.KeyTable;
import io.eddy.api.Listener;
import io.eddy.api.State;
import io.eddy.api.Update;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StateTest extends EngineTest {
    record Changed(
            @Key String person,
            @Update String email,
            @Update Integer age) implements Event {}

    record Renamed(@Key("person") String id, @Update String name) implements Event {}

    record Left(@DeleteKey String person) implements Event {}

    record Moved(@Key String person, @Key Seat seat, @Update String name) implements Event {}

    record Tagged(@Update List<String> tags, @Update long age) implements Event {}

    record Seat(char row, int number) {}

    private record Person(String name, String email, int age) {}

    static class Named {
        private String name = "unknown";
    }

    static final class Account extends Named {
        int age;
    }

    static final class Directory implements EventListener {
        @Update
        private int age = -1;

        @Update
        List<Integer> tags;

        @KeyTable("person")
        final Map<String, String> email = new HashMap<>();

        @KeyTable("person")
        private Map<String, Person> people;

        @KeyTable("person")
        SortedMap<String, Account> accounts;

        @KeyTable("seat")
        Map<Seat, String> name;

        @State
        String sawFirst;

        @Update
        private void afterTheRest(Changed event) {
            sawFirst = age + " " + email;
        }
    }

    @BothWays
    void fieldsTablesAndMethodsFollowEvents(boolean saved) {
        open(saved);
        Directory directory = register(new Directory());
        run(new Changed("p1", "ada@x", 36), new Renamed("p1", "Ada"), new Moved("p2", new Seat('a', 1), "Bo"));
        assertThat(directory.sawFirst).isEqualTo("36 {p1=ada@x}");
        assertThat(directory.people)
                .containsOnly(entry("p1", new Person("Ada", "ada@x", 36)), entry("p2", new Person("Bo", null, 0)));
        assertThat(directory.accounts.values())
                .extracting("name", "age")
                .containsExactly(tuple("Ada", 36), tuple("Bo", 0));
        assertThat(directory.name).containsOnly(entry(new Seat('a', 1), "Bo"));

        run(new Changed("p1", null, null), new Left("p2"));
        assertThat(directory.age).isZero();
        assertThat(directory.email).isEmpty();
        assertThat(directory.people).containsOnly(entry("p1", new Person("Ada", null, 0)));
        assertThat(directory.accounts).containsOnlyKeys("p1");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void putDeleteAndPutAgainIsRestoredAsItWas(int snapshotInterval) {
        open(true, builder -> builder.snapshotInterval(snapshotInterval));
        Directory live = register(new Directory());
        run(
                new Changed("p", "a", 1),
                new Renamed("p", "Ada"),
                new Left("p"),
                new Changed("p", "b", 2),
                new Moved("q", new Seat('"', 2), "Q"));
        restart(builder -> builder.snapshotInterval(snapshotInterval));
        Directory restored = register(new Directory());
        assertThat(engine.query(() -> restored.people.get("p")).join()).isEqualTo(new Person(null, "b", 2));
        assertThat(restored).usingRecursiveComparison().isEqualTo(live);
        assertThat(logged).isEmpty();
    }

    @Test
    void anotherTypeIsNotCopiedAndWarnsOnce() {
        open(false);
        Directory directory = register(new Directory());
        run(new Tagged(List.of("a"), 5), new Tagged(List.of("b"), 6));
        assertThat(directory.tags).isNull();
        assertThat(directory.age).isEqualTo(-1);
        assertThat(logged)
                .hasSize(2)
                .anySatisfy(line -> assertThat(line)
                        .contains(
                                "Tagged.tags (java.util.List<java.lang.String>)",
                                "Directory (java.util.List<java.lang.Integer>)"));
    }

    @Test
    void aNullKeyIsRefusedWithAllThatCameWithIt() {
        open(true);
        assertThatThrownBy(() -> engine.submitAll(List.of(new Ping(1), new Left(null))))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("The key person");
        assertThat(run().lastSequence()).isZero();
    }

    @Test
    void aClassThatTheProcessorCannotSeeIsRefused() {
        class Local implements EventListener {
            @Listener
            void on(Ping ping) {}
        }
        record LocalEvent(@Update int n) implements Event {}
        open(false);
        assertThatThrownBy(() -> register(new Local())).hasMessageContaining("Make it a top-level or member class");
        assertThatThrownBy(() -> engine.triggerEvent(new LocalEvent(1)))
                .hasMessageContaining("Make it a top-level or member class");
    }

    static final class Fragile implements EventListener {
        @State
        final List<String> steps = new ArrayList<>();

        transient Runnable onTwo = () -> {
            throw new IllegalStateException("two");
        };

        @Update
        void before(Ping ping) {
            steps.add("a" + ping.n());
        }

        @Update
        void after(Ping ping) {
            if (ping.n() == 2) {
                onTwo.run();
            }
            steps.add("b" + ping.n());
        }
    }

    @BothWays
    void anUpdateThatThrowsLocksAndResumesWhereItWas(boolean saved) {
        open(saved);
        Fragile fragile = register(new Fragile());
        fragile.onTwo = () -> engine.triggerEvent(new Pong(1));
        assertThat(run(new Ping(1), new Ping(2), new Ping(3))
                        .listener(fragile)
                        .lastError()
                        .orElseThrow())
                .contains("An @Update method cannot trigger events");
        fragile.onTwo = () -> seen.add("at " + engine.current().sequence());
        engine.unlock(fragile);
        run();
        assertThat(fragile.steps).containsExactly("a1", "b1", "a2", "b2", "a3", "b3");
        assertThat(seen).containsExactly("at 2");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aSkippedUpdateIsSkippedOnEveryReplay(boolean failsLive) {
        open(true);
        Fragile first = new Fragile();
        if (failsLive) {
            register(first);
        }
        run(new Ping(1), new Ping(2), new Ping(3));
        register(first);
        assertThat(run().locked()).hasSize(1);
        engine.skip(first);
        run();
        restart();
        Fragile second = register(new Fragile());
        assertThat(run().locked()).isEmpty();
        assertThat(second.steps).isEqualTo(first.steps).containsExactly("a1", "b1", "a2", "a3", "b3");
    }

    static final class Divider implements EventListener {
        @State
        int count;

        @State
        int total;

        @Update
        void add(Ping ping) {
            count++;
            total += 10 / ping.n();
        }
    }

    @Test
    void unlockingTakesBackWhatAFailedUpdateHadChanged() {
        open(true);
        Divider live = register(new Divider());
        run(new Ping(1), new Ping(0), new Ping(2));
        for (int tries = 0; tries < 2; tries++) {
            engine.unlock(live);
            run();
        }
        engine.skip(live);
        run();

        assertThat(live.count).isEqualTo(3);
        assertThat(engine.history().stateAt(3, new Divider()))
                .usingRecursiveComparison()
                .isEqualTo(live);
    }
}
