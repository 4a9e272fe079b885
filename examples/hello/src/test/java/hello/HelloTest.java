package hello;

import io.eddy.testkit.Scenario;
import java.util.Map;
import org.junit.jupiter.api.Test;

class HelloTest {
    @Test
    void theDeskRemembersEachGuestsLastRoom() {
        Scenario.of((engine, isTest) -> new Hello.FrontDesk().registerToEventEngine(engine))
                .given(new Hello.Visited("Ada", "101"), new Hello.Visited("Bo", "102"))
                .when(new Hello.Visited("Ada", "201"))
                .restart()
                .thenState(Hello.FrontDesk.class, desk -> desk.room, Map.of("Ada", "201", "Bo", "102"));
    }
}
