using Triab.Ir;
using Triab.Optimizer;
using Triab.Optimizer.Promotion;
using Triab.Reports;

namespace Triab.Cli;

/// <summary><c>dump --show stack</c>: the states from which <c>opt</c> orders the releases.</summary>
internal static class StackDump
{
    public static ExitStatus Show(DumpRequest request)
    {
        Invocation invocation = request.Invocation;
        OptPass pass = OptCommand.IsSil(request.Path) ? OptPass.Nest : OptPass.Promote;
        OptResult result = OptCommand.Rewrite(invocation, request.Path, [pass], HeapPromotion.DefaultFrameBytes);
        StackListing[] listings = [.. result.Stacks.Where(each => request.FunctionName is null || each.Function == request.FunctionName)];
        if (listings.Length == 0)
        {
            string advice = $"'triab opt {request.Path}' says why each heap block stays where it is.";
            Messages.Warning(request.FunctionName is null
                ? $"no function has a stack to order. {advice}"
                : throw new InputException($"{request.Path} has no function '{request.FunctionName}' with a stack to order. {advice}"));
        }

        if (invocation.WantsJson)
        {
            invocation.WriteJson(json =>
            {
                json.WriteStartObject();
                json.WriteStartArray("functions");
                Array.ForEach(listings, listing => listing.WriteJson(json));
                json.WriteEndArray();
                json.WriteEndObject();
            });
            return ExitStatus.Clean;
        }

        foreach (string line in invocation.Format == "dot" ? StackListing.Dot(listings) : listings.SelectMany(listing => listing.Text()))
        {
            invocation.Output.WriteLine(TerminalText.Escape(line));
        }

        return ExitStatus.Clean;
    }
}
