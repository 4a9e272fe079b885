package hello;

import io.eddy.api.Event;
import io.eddy.api.EventEngine;
import io.eddy.api.EventListener;
import io.eddy.api.Key;
import io.eddy.api.KeyTable;
import io.eddy.api.Listener;
import io.eddy.api.RunMode;
import io.eddy.api.Update;
import io.eddy.api.spi.EventSaver;
import io.eddy.core.Eddy;
import java.util.Map;
import java.util.TreeMap;

public final class Hello {
    record Visited(@Key String guest, @Update String room) implements Event {}

    static class FrontDesk implements EventListener {
        @KeyTable("guest")
        final Map<String, String> room = new TreeMap<>(); // Kept up to date, and restored, by Eddy.

        @Listener
        void greet(Visited visit) {
            System.out.println("Hello, " + visit.guest() + ". Guests: " + room);
        }
    }

    public static void main(String[] args) {
        try (EventEngine engine = Eddy.create(EventSaver.open("hello.jsonl"))) {
            new FrontDesk().registerToEventEngine(engine);
            engine.triggerEvent(new Visited(args.length > 0 ? args[0] : "Ada", "101"));
            engine.start(RunMode.RUN_TIL_NONE_WAITING);
        }
    }
}
