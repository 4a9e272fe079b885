/** Events, listeners and the engine that joins them. Begin with {@link io.eddy.api.EventEngine}. */
package io.eddy.api;
