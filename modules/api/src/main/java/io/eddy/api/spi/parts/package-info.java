/** Parts from which savers are built. */
package io.eddy.api.spi.parts;
