module loandesk {
    requires static org.jspecify;
    requires io.eddy.core;
    requires tools.jackson.databind;
}
