/** Parts that every saver on a file system needs. */
package io.eddy.api.spi.file;
