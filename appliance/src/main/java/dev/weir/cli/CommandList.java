package dev.weir.cli;

import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.IHelpSectionRenderer;
import picocli.CommandLine.Model.UsageMessageSpec;

/** The commands in {@code weir --help}: by job, with the everyday ones first. */
final class CommandList implements IHelpSectionRenderer {
    private static final String TEXT = """
            Everyday:
              report     Summarise a capture: totals, and the top flows, hosts and ports
              flows      Turn a capture into flow records: CSV, JSON, Parquet or IPFIX
              serve      Watch an interface or routers' flows, store them, and show a page
              query      Ask the stored flows who sent what

            Several machines:
              keygen     Make the key that the machines of a fleet share
              node       Offer a folder's files to the fleet
              fetch      Download a file from several nodes at once
              sync       Bring a copy of a node's folder up to date
              locate     Find the node that has a file or has seen an address
              collect    Show one page for all the probes that publish to Kafka
              merge      Add up saved reports into one

            Finding lost packets:
              compare    Compare two captures or probes, flow by flow
              sketch     Make a small summary of a capture, to compare it elsewhere

            Checking and repairing copies of a file:
              sign       Make a small signature of a file
              diff       Find where another copy differs from that signature, and write a patch
              repair     Apply that patch

            How long hosts stay:
              lifetimes  Estimate it from logs, leases or captures
              probe      Measure it, by connecting to a list of hosts at intervals

            Planning and testing:
              plan       Choose the memory and the sampling for your traffic
              synth      Make a capture of made-up traffic

            'weir COMMAND --help' gives a command's options and an example.
            """;

    private CommandList() {}

    static void addTo(CommandLine line) {
        line.getCommandSpec().usageMessage().commandListHeading("%n");
        line.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_COMMAND_LIST, new CommandList());
    }

    @Override
    public String render(Help help) {
        return TEXT;
    }
}
