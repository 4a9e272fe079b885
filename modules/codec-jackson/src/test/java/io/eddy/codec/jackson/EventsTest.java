package io.eddy.codec.jackson;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonRawValue;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.eddy.api.Event;
import io.eddy.api.spi.Codec;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class EventsTest {
    private final Codec codec = new JacksonCodec();

    record Numbers(BigDecimal price, BigInteger big, long l, double d, float f, Double boxed, char c)
            implements Event {}

    record Times(
            Instant instant,
            OffsetDateTime offset,
            LocalDateTime local,
            LocalDate date,
            LocalTime time,
            Duration duration)
            implements Event {}

    record Zoned(ZonedDateTime at, ZoneId zone, Optional<String> note) implements Event {}

    record Text(String text, Map<String, String> byText) implements Event {}

    record Anything(Object value) implements Event {}

    @Test
    void numbersComeBackEqual() {
        for (String price :
                List.of("5.00", "1E+3", "0.000", "-12345678901234567890.123456789012345678901", "1E+99999")) {
            for (double d : new double[] {0.1, -0.0, Double.NaN, Double.NEGATIVE_INFINITY, Double.MIN_VALUE}) {
                assertComesBack(new Numbers(
                        new BigDecimal(price), BigInteger.TEN.pow(2000), Long.MIN_VALUE, d, (float) d, d, '\0'));
            }
        }
    }

    @Test
    void timesComeBackEqual() {
        assertComesBack(new Times(Instant.EPOCH, null, null, null, null, null));
        assertComesBack(new Times(
                Instant.MIN,
                OffsetDateTime.MIN,
                LocalDateTime.MIN,
                LocalDate.MIN,
                LocalTime.MIN,
                Duration.ofSeconds(Long.MIN_VALUE)));
        assertComesBack(new Times(
                Instant.MAX,
                OffsetDateTime.MAX,
                LocalDateTime.MAX,
                LocalDate.MAX,
                LocalTime.MAX,
                Duration.ofSeconds(Long.MAX_VALUE, 1)));
        Random random = new Random(1);
        for (int i = 0; i < 5000; i++) {
            Instant at = Instant.ofEpochSecond(
                    random.nextLong() >> (20 + i % 40), i % 3 == 0 ? 0 : random.nextInt(1_000_000_000));
            OffsetDateTime offset =
                    at.atOffset(ZoneOffset.ofTotalSeconds(i % 2 == 0 ? -8 * 3600 : random.nextInt(-64800, 64800)));
            assertComesBack(new Times(
                    at,
                    offset,
                    offset.toLocalDateTime(),
                    offset.toLocalDate(),
                    offset.toLocalTime(),
                    Duration.between(at, Instant.ofEpochSecond(0))));
        }
        ZonedDateTime ambiguous = ZonedDateTime.parse("2026-10-25T02:30+01:00[Europe/Amsterdam]");
        assertComesBack(new Zoned(ambiguous, ZoneId.of("UTC"), Optional.empty()));
    }

    @Test
    void anyTextComesBackOnOneLine() {
        for (String text : List.of(
                "", "a\nb\r\"\\\0", "😀\u2028", "\ud800", "x\udc00\ud800y", "\ud800\ud800", "y".repeat(21_000_000))) {
            Text event = new Text(text, Map.of(new String(text.getBytes(UTF_8), UTF_8), text));
            assertComesBack(event);
            assertThat(new String(codec.encode(event), UTF_8).lines().count()).isEqualTo(1);
        }
    }

    @Test
    void aKeyThatCouldNotBeReadIsRefused() {
        assertComesBack(new Text("", Map.of("😀", "")));
        assertThatThrownBy(() -> codec.encode(new Text("", Map.of("\ud800", ""))))
                .hasMessageContaining("half a surrogate pair");
    }

    static class Base {
        private final int inherited;

        Base(int other) {
            inherited = other;
        }
    }

    static final class Plain extends Base implements Event {
        private final String name;
        private final Set<Size> sizes = new LinkedHashSet<>(List.of(Size.LARGE, Size.SMALL));
        transient int cache = 5;

        public Plain(String first, String second) {
            super(7);
            name = first + second;
        }

        public String getName() {
            return "not the field";
        }

        public int getDerived() {
            return 1;
        }
    }

    enum Size {
        SMALL,
        LARGE;

        @Override
        public String toString() {
            return "any";
        }
    }

    @Test
    void aClassIsStoredByItsFieldsWhateverItsConstructorAndGetters() {
        byte[] data = codec.encode(new Plain("a", "b"));
        assertThat(new String(data, UTF_8))
                .isEqualTo("{\"inherited\":7,\"name\":\"ab\",\"sizes\":[\"LARGE\",\"SMALL\"]}");
        assertThat(codec.decode(data, Plain.class))
                .usingRecursiveComparison()
                .ignoringFields("cache")
                .isEqualTo(new Plain("a", "b"));
    }

    interface Shape {}

    record Circle(int radius) implements Shape {}

    record Drawn(Shape shape) implements Event {}

    static class Animal {}

    static class Dog extends Animal {}

    record Fed(Animal animal) implements Event {}

    @Test
    void aValueThatWouldComeBackChangedIsRefusedEvenAfterGoodOnes() {
        assertComesBack(new Drawn(null));
        assertThatThrownBy(() -> codec.encode(new Drawn(new Circle(1))))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContainingAll("Drawn cannot be stored and read back", "shape", "@JsonTypeInfo");
        assertComesBack(new Anything("text"));
        assertThatThrownBy(() -> codec.encode(new Anything(5L)))
                .hasMessageContaining(
                        "the field value holds a java.lang.Long, which would come back as a java.lang.Integer");
        codec.encode(new Fed(new Animal()));
        assertThatThrownBy(() -> codec.encode(new Fed(new Dog()))).hasMessageContaining("Dog");
        List<Object> cycle = new ArrayList<>();
        cycle.add(List.of(cycle));
        assertThatThrownBy(() -> codec.encode(new Anything(cycle))).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> codec.encode(new Anything(Thread.currentThread())))
                .isInstanceOf(IllegalArgumentException.class);
    }

    @JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME)
    sealed interface Payment {}

    record Card(String number) implements Payment {}

    record Id(String region, int number) {}

    record Annotated(
            @JsonProperty("how") Payment payment,
            @JsonFormat(pattern = "dd.MM.uuuu") LocalDate day,
            Map<Id, Integer> byId,
            @JsonIgnore String secret)
            implements Event {}

    @Test
    void jacksonsAnnotationsApply() {
        var event = new Annotated(new Card("1"), LocalDate.of(2026, 1, 2), Map.of(new Id("a", 1), 2), null);
        assertComesBack(event);
        assertThat(new String(codec.encode(event), UTF_8))
                .contains("\"how\":{\"@type\":\"Card\"", "02.01.2026")
                .doesNotContain("secret");
    }

    record Raw(@JsonRawValue String json) implements Event {}

    @Test
    void aRawValueCannotBreakTheLine() {
        assertThatThrownBy(() -> codec.encode(new Raw("1}\n{"))).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void addedFieldsGetDefaultsAndRemovedOnesAreIgnored() {
        assertThat(codec.decode("{\"gone\":[1],\"l\":2}".getBytes(UTF_8), Numbers.class))
                .isEqualTo(new Numbers(null, null, 2, 0, 0, null, '\0'));
        assertThatThrownBy(() -> codec.decode("{\"l\":2.5}".getBytes(UTF_8), Numbers.class))
                .hasMessageContaining("add an upcaster");
    }

    @Test
    void anUpcasterLeavesOtherNumbersExact() {
        byte[] data =
                codec.upcast("{\"a\":5.00,\"b\":1}".getBytes(UTF_8), fields -> fields.put("c", fields.remove("b")));
        assertThat(new String(data, UTF_8)).isEqualTo("{\"a\":5.00,\"c\":1}");
    }

    private void assertComesBack(Event event) {
        Event copy = codec.decode(codec.encode(event), event.getClass());
        assertThat(copy.equals(event))
                .as(() -> "%.300s as %.300s".formatted(event, copy))
                .isTrue();
    }
}
