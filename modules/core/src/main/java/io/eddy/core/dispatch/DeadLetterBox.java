package io.eddy.core.dispatch;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.eddy.api.DeadLetter;
import io.eddy.api.Envelope;
import io.eddy.core.journal.FlatJson;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The dead letters, and their notes. */
final class DeadLetterBox {
    private static final String KIND = "dead-letter";

    private final Shared shared;
    private final Map<Address, Letter> letters =
            new TreeMap<>(Comparator.comparingLong(Address::sequence).thenComparing(Address::listenerId));

    /** For other threads. */
    private volatile int size;

    private record Address(long sequence, String listenerId) {
        String key() {
            return sequence + ":" + listenerId;
        }
    }

    /** It keeps its event only if there is no journal to read it from. */
    private record Letter(
            String error,
            int attempts,
            List<String> done,
            boolean redeliver,
            @Nullable Envelope envelope) {
        Letter redelivering(boolean value) {
            return new Letter(error, attempts, done, value, envelope);
        }
    }

    DeadLetterBox(Shared shared) {
        this.shared = shared;
        shared.notes.forEach(KIND, (key, note) -> {
            String[] parts = key.split(":", 2);
            letters.put(
                    new Address(Long.parseLong(parts[0]), parts[1]),
                    new Letter(
                            requireNonNullElse(note.text("error"), ""),
                            (int) note.number("attempts"),
                            note.list("done", String.class),
                            note.flag("redeliver"),
                            null));
        });
        size = letters.size();
    }

    int size() {
        return size;
    }

    boolean isFull() {
        return size >= shared.settings.memoryLimit();
    }

    /** Adds a letter, or brings one up to date that is being redelivered. */
    void put(String listenerId, Delivery delivery, boolean redeliver) {
        put(
                new Address(delivery.sequence, listenerId),
                new Letter(
                        requireNonNullElse(delivery.error, "Skipped while it waited for a retry"),
                        delivery.attempts,
                        List.copyOf(delivery.done),
                        redeliver,
                        shared.storage == null ? delivery.envelope : null));
    }

    private void put(Address address, Letter letter) {
        letters.put(address, letter);
        size = letters.size();
        shared.notes.put(
                KIND,
                address.key(),
                new FlatJson()
                        .with("error", letter.error)
                        .with("attempts", letter.attempts)
                        .with("done", letter.done)
                        .with("redeliver", letter.redeliver));
    }

    void remove(String listenerId, long sequence) {
        Address address = new Address(sequence, listenerId);
        letters.remove(address);
        size = letters.size();
        shared.notes.remove(KIND, address.key());
    }

    void forget(String listenerId) {
        addressesOf(listenerId).forEach(address -> remove(listenerId, address.sequence));
    }

    /** The letters whose events can still be read. */
    List<DeadLetter> list() {
        List<DeadLetter> all = new ArrayList<>();
        letters.forEach((address, letter) -> {
            Storage storage = shared.storage;
            Envelope envelope = storage == null ? letter.envelope : storage.decode(storage.at(address.sequence));
            if (envelope != null) {
                all.add(new DeadLetter(address.listenerId, envelope, letter.error, letter.attempts));
            }
        });
        return List.copyOf(all);
    }

    /** Marks a letter as being redelivered, and returns the delivery. */
    Delivery redeliver(DeadLetter wanted) {
        Address address = resting(wanted);
        if (shared.isUndone(address.sequence)) {
            throw new IllegalArgumentException(
                    "Event " + address.sequence + " is undone. Redo it first, or discard the dead letter.");
        }
        put(address, letterAt(address).redelivering(true));
        return deliveryOf(address);
    }

    void discard(DeadLetter unwanted) {
        remove(unwanted.listenerId(), resting(unwanted).sequence);
    }

    List<Delivery> redeliveriesFor(String listenerId) {
        return shared.storage == null
                ? List.of()
                : addressesOf(listenerId).stream()
                        .filter(address -> letterAt(address).redeliver)
                        .map(this::deliveryOf)
                        .toList();
    }

    void cancelRedeliveries(String listenerId) {
        addressesOf(listenerId)
                .forEach(address -> put(address, letterAt(address).redelivering(false)));
    }

    private List<Address> addressesOf(String listenerId) {
        return letters.keySet().stream()
                .filter(address -> address.listenerId.equals(listenerId))
                .toList();
    }

    private Letter letterAt(Address address) {
        return requireNonNull(letters.get(address));
    }

    private Address resting(DeadLetter wanted) {
        Address address = new Address(wanted.envelope().sequence(), wanted.listenerId());
        Letter letter = letters.get(address);
        if (letter == null || letter.redeliver) {
            throw new IllegalArgumentException("The dead letter of %s for event %d is %s"
                    .formatted(address.listenerId, address.sequence, letter == null ? "gone" : "being redelivered"));
        }
        return address;
    }

    private Delivery deliveryOf(Address address) {
        Letter letter = letterAt(address);
        Delivery delivery = new Delivery(Delivery.Kind.REDELIVERY, address.sequence);
        delivery.envelope = letter.envelope;
        delivery.done.addAll(letter.done);
        delivery.attempts = letter.attempts;
        delivery.error = letter.error;
        return delivery;
    }
}
