package dev.weir.cli.query;

import dev.weir.internal.query.FlowFilter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Model.ArgGroupSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Spec;

/** An option for each name that flows can be filtered by. */
final class FilterOptions {
    private final Map<String, OptionSpec> options = new LinkedHashMap<>();

    @Spec
    void declare(CommandSpec spec) {
        ArgGroupSpec.Builder ofDetails = ArgGroupSpec.builder()
                .validate(false)
                .exclusive(false)
                .heading("%nFilters for the fields that a service stores on request, or receives from routers:%n");
        for (FlowFilter.Name filter : FlowFilter.NAMES) {
            OptionSpec option = OptionSpec.builder("--" + filter.name().replace('_', '-'))
                    .paramLabel(filter.takes())
                    .description(filter.meaning() + ".")
                    .type(List.class)
                    .auxiliaryTypes(String.class)
                    .build();
            if (FlowFilter.needsDetail(filter.name())) {
                ofDetails.addArg(option);
            } else {
                spec.addOption(option);
            }
            options.put(filter.name(), option);
        }
        spec.addArgGroup(ofDetails.build());
    }

    FlowFilter filter() {
        FlowFilter filter = FlowFilter.ALL;
        for (Map.Entry<String, OptionSpec> option : options.entrySet()) {
            for (String value : option.getValue().stringValues()) {
                filter = filter.and(option.getKey(), value);
            }
        }
        return filter;
    }
}
