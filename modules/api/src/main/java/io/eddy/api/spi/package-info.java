/** What a saver or a codec implements. An application needs only {@link io.eddy.api.spi.EventSaver#open}. */
package io.eddy.api.spi;
