using Triab.Ir;

namespace Triab.Dependence.Slicing;

/// <summary>Joins functions that do not call one another by name: through pointers, and through the state that outlives them.</summary>
internal sealed class OutsideLinks(DependenceGraph graph, Regions regions)
{
    private readonly Dictionary<(Moment, object Region), int> _hubs = [];

    /// <summary>There is a node for each region at each of these.</summary>
    private enum Moment
    {
        /// <summary>As initial values and constructors leave it.</summary>
        Start,

        /// <summary>As one call from another file leaves it for the next.</summary>
        BetweenCalls,

        /// <summary>As this file leaves it for code that is out of sight.</summary>
        CallingOut,

        /// <summary>As that code leaves it by calling back.</summary>
        CalledBack,
        Exit,
    }

    /// <summary>The node holds the region's state when a call leaves for code that is out of sight.</summary>
    public void CallOut(object region, int node) => graph.Depend(Hub(Moment.CallingOut, region), node, Crossing.ToCaller);

    /// <summary>The node holds the region's state when such a call has returned.</summary>
    public void ComeBack(object region, int node) => graph.Depend(node, Hub(Moment.CalledBack, region), Crossing.ToCallee);

    public void Exit(object region, int node) => graph.Depend(Hub(Moment.Exit, region), node, Crossing.ToCaller);

    /// <param name="calls">The node of each call that has no body in the module.</param>
    public void Link(Dictionary<Call, int> calls, InitialValues initialValues)
    {
        LinkCallsThroughPointers(calls);
        foreach ((Global global, int node) in initialValues.OfVariables)
        {
            graph.Depend(Hub(Moment.Start, regions.Of(global)!), node, Crossing.Outside);
        }

        foreach (Function constructor in regions.Targets.Constructors)
        {
            Connect(constructor, Moment.Start, Moment.Start);
        }

        foreach (Function function in graph.Functions.Keys)
        {
            if (Regions.IsMain(function))
            {
                Connect(function, Moment.Start, Moment.Exit);
            }
            else if (regions.IsCalledFromOutside(function))
            {
                LinkCalledFromOutside(function);
            }
        }

        foreach (Function handler in regions.Targets.ExitHandlers)
        {
            graph.Depend(graph.Functions[handler].Start, Hub(Moment.Exit, Regions.Running), Crossing.ToCaller);
            Feed(handler, Moment.Exit, Crossing.ToCaller);
            Chain(handler, Moment.Exit, Crossing.ToCaller);
            Drain(handler, Moment.Exit, Crossing.Outside);
        }
    }

    private int Hub(Moment moment, object region) =>
        _hubs.TryGetValue((moment, region), out int hub) ? hub : _hubs[(moment, region)] = graph.Add();

    private void Connect(Function function, Moment before, Moment after)
    {
        Feed(function, before, Crossing.Outside);
        Drain(function, after, Crossing.Outside);
    }

    private void LinkCalledFromOutside(Function function)
    {
        Feed(function, Moment.Start, Crossing.Outside);
        Connect(function, Moment.BetweenCalls, Moment.BetweenCalls);
        Feed(function, Moment.CallingOut, Crossing.ToCaller);
        Drain(function, Moment.CalledBack, Crossing.ToCallee);
        Chain(function, Moment.CallingOut, Crossing.ToCaller);
        Chain(function, Moment.CalledBack, Crossing.ToCallee);
    }

    /// <summary>The ends of a function's memory channels that concern a moment, with the region that each has there.</summary>
    private IEnumerable<(object Region, int Node)> Ends(Dictionary<Channel, int> channels, Moment moment)
    {
        bool isWholeRun = moment is Moment.Start or Moment.Exit;
        foreach ((Channel channel, int node) in channels.Where(each => each.Key.IsMemory))
        {
            object region = channel.Place is Parameter ? Regions.Heap : channel.Place;
            bool concerns = channel.Place is Parameter ? regions.Lasts(region) && !regions.HasMain : isWholeRun || regions.Lasts(region);
            if (concerns)
            {
                yield return (region, node);
            }
        }
    }

    private void Feed(Function function, Moment moment, Crossing crossing)
    {
        foreach ((object region, int input) in Ends(graph.Functions[function].Inputs, moment))
        {
            regions.SharedOverlapping(region).ForEach(other => graph.Depend(input, Hub(moment, other), crossing));
        }
    }

    private void Drain(Function function, Moment moment, Crossing crossing)
    {
        foreach ((object region, int output) in Ends(graph.Functions[function].Outputs, moment))
        {
            graph.Depend(Hub(moment, region), output, crossing);
        }
    }

    /// <summary>Several functions may run at one moment, each on what the last left. A path that has entered one cannot leave it.</summary>
    private void Chain(Function function, Moment moment, Crossing crossing)
    {
        Boundary body = graph.Functions[function];
        int through = graph.Add();
        if (moment == Moment.Exit)
        {
            graph.Depend(through, body.Start, crossing);
        }

        foreach (object region in Ends(body.Inputs, moment).SelectMany(end => regions.SharedOverlapping(end.Region)).Distinct())
        {
            graph.Depend(through, Hub(moment, region), crossing);
        }

        foreach ((object region, _) in Ends(body.Outputs, moment))
        {
            graph.Depend(Hub(moment, region), through, crossing);
        }
    }

    /// <summary>Such a call already depends on all that it can reach. These edges bring in the lines of what it may run.</summary>
    private void LinkCallsThroughPointers(Dictionary<Call, int> calls)
    {
        var hubs = new Dictionary<List<Function>, (int Call, int Return, int Registration)>();
        (int Call, int Return, int Registration) HubsOf(List<Function> functions)
        {
            if (!hubs.TryGetValue(functions, out var hub))
            {
                hubs[functions] = hub = (graph.Add(), graph.Add(), graph.Add());
                foreach (Boundary body in functions.Distinct().Select(function => graph.Functions[function]))
                {
                    IEnumerable<int> arguments = body.Inputs.Where(input => input.Key.Place is Parameter).Select(input => input.Value);
                    arguments.Append(body.Start).ToList().ForEach(input => graph.Depend(input, hub.Registration, Crossing.ToCaller));
                    body.Inputs.Values.Append(body.Start).ToList().ForEach(input => graph.Depend(input, hub.Call, Crossing.ToCaller));
                    body.Outputs.Values.ToList().ForEach(output => graph.Depend(hub.Return, output, Crossing.ToCallee));
                }
            }

            return hub;
        }

        foreach ((Call call, int node) in calls)
        {
            foreach (List<Function> functions in regions.Targets.RunBy(call))
            {
                graph.Depend(HubsOf(functions).Call, node, Crossing.ToCaller);
                graph.Depend(node, HubsOf(functions).Return, Crossing.ToCallee);
            }
        }

        foreach ((Call call, List<Function> functions) in regions.Targets.Registrations)
        {
            graph.Depend(HubsOf(functions).Registration, calls[call], Crossing.ToCaller);
        }
    }
}
