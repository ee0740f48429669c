using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Checking.Tracing;

/// <summary>Puts the steps of a trace in the path's order, each beneath the calls that lead to it.</summary>
internal sealed class Outline(Itinerary itinerary)
{
    /// <summary>Of a chain of calls down to a step, the first is shown and so many of the last.</summary>
    private const int LastCalls = 2;

    private readonly List<Entry> _entries = [];

    public static SourceLocation LocationOf(Event happened)
    {
        if (happened is { Kind: EventKind.Declared, Subject: StackSlot { Variable.Location: { IsKnown: true } declared } })
        {
            return declared;
        }

        return happened.At.Location.IsKnown ? happened.At.Location : happened.Function.Location;
    }

    /// <summary>The links of an event's chain that lie in the user's code.</summary>
    public static List<Event> ShownLinks(Event happened) =>
        [.. happened.Chain.TakeWhile(link => link == happened || !LinkedProgram.IsSystemCode(link.Function))];

    /// <summary>True if a step lies at the position, or within the call there.</summary>
    public bool Shows(int position) => _entries.Exists(entry => entry.Outermost == position);

    /// <param name="position">Where it happens, or else the innermost call of it that the path has entered.</param>
    public void Add(Event happened, int position, Func<Event, string> words, StepKind kind)
    {
        List<Event> links = ShownLinks(happened);
        List<Link> calls = [.. links.Zip(links.Skip(1), (call, inner) => new Link(call.Function, call.At, inner.Function))];
        var step = new TraceStep(LocationOf(links[^1]), links[^1].Function.SourceName, 0, words(links[^1])) { Kind = kind };
        _entries.Add(new Entry(position, OutermostOf(position), calls, step));
    }

    /// <summary>Adds a step in whichever function runs at the position.</summary>
    public void Add(int position, TraceStep step)
    {
        List<Link> calls = [];
        for (int inner = position; IsVisit(inner) && itinerary.FrameOf(inner) is not Itinerary.Root and int call; inner = call)
        {
            Function callee = itinerary.Visits[inner].Activation.Function;
            calls.Insert(0, new Link(itinerary.Visits[call].Activation.Function, itinerary.Visits[call].Instruction, callee));
        }

        if (step.Location.IsKnown && !calls.Exists(call => LinkedProgram.IsSystemCode(call.Callee)))
        {
            _entries.Add(new Entry(position, OutermostOf(position), calls, step));
        }
    }

    /// <summary>Says so wherever the trace goes back up in the function, because a loop does.</summary>
    public void AddRounds(Func<Block, Block, bool> isBackEdge)
    {
        List<Entry> entries = [.. _entries.Where(entry => IsVisit(entry.Position)).OrderBy(entry => entry.Position)];
        foreach ((Entry first, Entry second) in entries.Zip(entries.Skip(1)).Where(pair => pair.Second.Line <= pair.First.Line))
        {
            bool GoesBack(int position) => position > first.Position && itinerary.Visits[position].Instruction is Terminator
                && isBackEdge(itinerary.Visits[position].Block, itinerary.Visits[position + 1].Block);
            if (itinerary.PositionsIn(Itinerary.Root, second.Outermost - 1).LastOrDefault(GoesBack, -1) is >= 0 and int back)
            {
                Block header = itinerary.Visits[back + 1].Block;
                SourceLocation start = header.Instructions.Select(each => each.Location).FirstOrDefault(location => location.IsKnown);
                string function = itinerary.Visits[back].Activation.Function.SourceName;
                Add(back, new TraceStep(start, function, 0, "the loop goes round again") { Kind = StepKind.Explains });
            }
        }
    }

    public List<TraceStep> Steps()
    {
        List<TraceStep> steps = [];
        (int Outermost, List<Link> Calls) open = (0, []);
        foreach (Entry entry in _entries.OrderBy(entry => entry.Position))
        {
            List<Link> calls = [.. entry.Calls.Where((_, index) => index == 0 || index >= entry.Calls.Count - LastCalls)];
            int shared = open.Outermost == entry.Outermost ? calls.Zip(open.Calls).TakeWhile(pair => pair.First == pair.Second).Count() : 0;
            for (int depth = shared; depth < calls.Count; depth++)
            {
                (Function caller, Instruction at, Function callee) = calls[depth];
                SourceLocation location = at.Location.IsKnown ? at.Location : caller.Location;
                string message = $"{Phrases.NameOf(callee)} is called";
                steps.Add(new TraceStep(location, caller.SourceName, depth, message) { Kind = StepKind.Calls });
            }

            steps.Add(entry.Step with { Depth = calls.Count });
            open = (entry.Outermost, calls);
        }

        return steps;
    }

    private bool IsVisit(int position) => position >= 0 && position < itinerary.Visits.Count;

    private int OutermostOf(int position)
    {
        while (IsVisit(position) && itinerary.FrameOf(position) != Itinerary.Root)
        {
            position = itinerary.FrameOf(position);
        }

        return position;
    }

    private sealed record Link(Function Caller, Instruction At, Function Callee);

    /// <param name="Outermost">The position in the first function.</param>
    private sealed record Entry(int Position, int Outermost, List<Link> Calls, TraceStep Step)
    {
        public int Line => (Calls.FirstOrDefault()?.At.Location ?? Step.Location).Line;
    }
}
