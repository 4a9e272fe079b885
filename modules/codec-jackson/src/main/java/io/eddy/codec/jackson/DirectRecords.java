package io.eddy.codec.jackson;

import static java.util.Objects.requireNonNullElse;

import java.lang.reflect.Constructor;
import tools.jackson.databind.BeanDescription;
import tools.jackson.databind.DeserializationConfig;
import tools.jackson.databind.DeserializationContext;
import tools.jackson.databind.deser.SettableBeanProperty;
import tools.jackson.databind.deser.ValueInstantiator;
import tools.jackson.databind.deser.ValueInstantiators;
import tools.jackson.databind.deser.bean.PropertyValueBuffer;

/** Calls a record's constructor itself. Jackson's own way adapts a method handle on each call. */
final class DirectRecords extends ValueInstantiators.Base {
    @Override
    public ValueInstantiator modifyValueInstantiator(
            DeserializationConfig config, BeanDescription.Supplier description, ValueInstantiator found) {
        boolean direct = description.getBeanClass().isRecord() && found.canCreateFromObjectWith();
        return direct
                        && found.getWithArgsCreator().getAnnotated() instanceof Constructor<?> constructor
                        && constructor.trySetAccessible()
                ? new Direct(found, constructor)
                : found;
    }

    @SuppressWarnings("serial") // Eddy never serialises its mapper.
    private static final class Direct extends ValueInstantiator.Delegating {
        private final Constructor<?> constructor;

        Direct(ValueInstantiator usual, Constructor<?> constructor) {
            super(usual);
            this.constructor = constructor;
        }

        @Override
        public ValueInstantiator createContextual(
                DeserializationContext context, BeanDescription.Supplier description) {
            return new Direct(delegate().createContextual(context, description), constructor);
        }

        @Override
        public Object createFromObjectWith(
                DeserializationContext context, SettableBeanProperty[] properties, PropertyValueBuffer values) {
            try {
                return constructor.newInstance(values.getParameters(context, properties));
            } catch (ReflectiveOperationException e) {
                if (e.getCause() instanceof Error error) {
                    throw error;
                }
                throw context.instantiationException(
                        constructor.getDeclaringClass(), requireNonNullElse(e.getCause(), e));
            }
        }
    }
}
