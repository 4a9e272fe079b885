package io.eddy.codec.jackson;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.eddy.api.KeyTable;
import io.eddy.api.spi.Codec;
import java.lang.reflect.Field;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class StateTest {
    private final Codec codec = new JacksonCodec();

    record Id(String region, int number) {}

    static final class Row {
        long total;
    }

    static final class Desk {
        @KeyTable("id")
        Map<Id, Row> rows = new TreeMap<>(Comparator.comparing(Id::number).reversed());

        final Set<String> names = new HashSet<>();
        final AtomicLong count = new AtomicLong();
        final Row sum = new Row();
        final int[] slots = new int[2];
        Map<String, List<Row>> groups = new HashMap<>();
        BigDecimal price;
    }

    private static final List<Field> FIELDS = Fields.of(Desk.class);

    @Test
    void tablesAndFinalFieldsAreRefilledInPlace() {
        Desk desk = new Desk();
        desk.rows.put(new Id("a", 1), new Row());
        desk.rows.put(new Id("b", 2), new Row());
        desk.names.addAll(List.of("x", "y"));
        desk.count.set(3);
        desk.sum.total = 4;
        desk.slots[1] = 5;
        desk.groups.put("g", new ArrayList<>(List.of(new Row())));
        desk.price = new BigDecimal("5.00");
        Desk copy = new Desk();
        copy.names.add("stale");
        Object table = copy.rows;
        Object sum = copy.sum;

        codec.decodeState(codec.encodeState(desk, FIELDS), copy, FIELDS);

        assertThat(copy).usingRecursiveComparison().isEqualTo(desk);
        assertThat(copy.rows).isSameAs(table);
        assertThat(copy.sum).isSameAs(sum);
    }

    @Test
    void stateThatWouldBehaveDifferentlyIsRefused() {
        Desk shared = new Desk();
        shared.groups.put("g", List.of(shared.sum));
        assertThatThrownBy(() -> codec.encodeState(shared, FIELDS)).hasMessageContaining("shares an object");
        Desk sorted = new Desk();
        sorted.groups = new TreeMap<>();
        assertThatThrownBy(() -> codec.encodeState(sorted, FIELDS))
                .hasMessageContaining("groups holds a java.util.TreeMap");
    }

    @Test
    void stateThatDoesNotFitChangesNothing() {
        Desk desk = new Desk();
        desk.names.add("kept");
        assertThatThrownBy(() -> codec.decodeState("[{},[],\"x\"]".getBytes(UTF_8), desk, FIELDS))
                .isInstanceOf(IllegalArgumentException.class);
        assertThat(desk.names).containsExactly("kept");
    }

    @Test
    void theClassesOfTheStateAreFound() {
        assertThat(codec.classesIn(Desk.class, FIELDS)).containsExactlyInAnyOrder(Id.class, Row.class);
    }
}
