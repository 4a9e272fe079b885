package io.eddy.benchmarks;

import io.eddy.api.Event;
import io.eddy.api.EventListener;
import io.eddy.api.Listener;
import java.util.List;

/** Ten event types, each with a listener class of its own, so that no call site sees only one. */
final class TenTypes {
    private TenTypes() {}

    abstract static class Counter implements EventListener {
        long count;
    }

    record E0() implements Event {}

    static final class L0 extends Counter {
        @Listener
        void on(E0 event) {
            count++;
        }
    }

    record E1() implements Event {}

    static final class L1 extends Counter {
        @Listener
        void on(E1 event) {
            count++;
        }
    }

    record E2() implements Event {}

    static final class L2 extends Counter {
        @Listener
        void on(E2 event) {
            count++;
        }
    }

    record E3() implements Event {}

    static final class L3 extends Counter {
        @Listener
        void on(E3 event) {
            count++;
        }
    }

    record E4() implements Event {}

    static final class L4 extends Counter {
        @Listener
        void on(E4 event) {
            count++;
        }
    }

    record E5() implements Event {}

    static final class L5 extends Counter {
        @Listener
        void on(E5 event) {
            count++;
        }
    }

    record E6() implements Event {}

    static final class L6 extends Counter {
        @Listener
        void on(E6 event) {
            count++;
        }
    }

    record E7() implements Event {}

    static final class L7 extends Counter {
        @Listener
        void on(E7 event) {
            count++;
        }
    }

    record E8() implements Event {}

    static final class L8 extends Counter {
        @Listener
        void on(E8 event) {
            count++;
        }
    }

    record E9() implements Event {}

    static final class L9 extends Counter {
        @Listener
        void on(E9 event) {
            count++;
        }
    }

    static List<Counter> listeners() {
        return List.of(
                new L0(), new L1(), new L2(), new L3(), new L4(), new L5(), new L6(), new L7(), new L8(), new L9());
    }

    static Event event(int n) {
        return List.of(
                        new E0(), new E1(), new E2(), new E3(), new E4(), new E5(), new E6(), new E7(), new E8(),
                        new E9())
                .get(n % 10);
    }

    static void dispatch(Event event, List<Counter> listeners) {
        if (event instanceof E0 known) {
            ((L0) listeners.get(0)).on(known);
        } else if (event instanceof E1 known) {
            ((L1) listeners.get(1)).on(known);
        } else if (event instanceof E2 known) {
            ((L2) listeners.get(2)).on(known);
        } else if (event instanceof E3 known) {
            ((L3) listeners.get(3)).on(known);
        } else if (event instanceof E4 known) {
            ((L4) listeners.get(4)).on(known);
        } else if (event instanceof E5 known) {
            ((L5) listeners.get(5)).on(known);
        } else if (event instanceof E6 known) {
            ((L6) listeners.get(6)).on(known);
        } else if (event instanceof E7 known) {
            ((L7) listeners.get(7)).on(known);
        } else if (event instanceof E8 known) {
            ((L8) listeners.get(8)).on(known);
        } else if (event instanceof E9 known) {
            ((L9) listeners.get(9)).on(known);
        }
    }
}
