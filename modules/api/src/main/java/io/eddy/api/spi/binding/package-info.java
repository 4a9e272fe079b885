/**
 * How generated code describes a class to the engine. Applications do not use this package, but their generated classes
 * do, so it changes as carefully as the rest of the API.
 */
package io.eddy.api.spi.binding;
