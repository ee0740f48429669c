using Triab.Formats.Tri;
using Triab.Ir;

namespace Triab.Dependence.Slicing;

/// <summary>Slices one prepared module, backward or forward, through its calls.</summary>
public sealed class Slicer
{
    private readonly DependenceGraph _graph = new();
    private readonly Module _module;
    private readonly List<FunctionDependences> _functions;
    private readonly Func<SourceLocation, string> _textAt;

    /// <param name="textAt">The source from a place to the end of its line. The IR does not say which jumps the programmer wrote.</param>
    public Slicer(Module module, Func<SourceLocation, string> textAt)
    {
        (_module, _textAt) = (module, textAt);
        var regions = new Regions(module);
        var initialValues = new InitialValues(_graph, module, textAt);
        var outside = new OutsideLinks(_graph, regions);
        _functions = [.. module.Functions.Where(function => function.IsDefined)
            .Select(function => new FunctionDependences(_graph, regions, initialValues, outside, function))];
        outside.Link(_functions.SelectMany(function => function.CallsWithoutBody).ToDictionary(), initialValues);
        _graph.LinkCalls();
    }

    /// <summary>The places that a slice can start from.</summary>
    public IEnumerable<SourceLocation> Places => _graph.Owners.OfType<Instruction>().Where(IsWritten).Select(owner => owner.Location);

    /// <summary>The places that may affect the criterion, or that it may affect, with the criterion itself.</summary>
    public HashSet<SourceLocation> Slice(Predicate<SourceLocation> isCriterion, bool isForward)
    {
        HashSet<int> nodes = Reach(isCriterion, isForward);
        HashSet<Instruction> written = [.. WrittenIn(nodes)];
        HashSet<SourceLocation> places = [.. written.Select(owner => owner.Location)];
        if (!isForward)
        {
            _functions.ForEach(function => places.UnionWith(JumpsThatMatter(function, nodes, written)));
        }

        return places;
    }

    /// <summary>The slice as a program. A forward slice gains what it needs in order to run.</summary>
    /// <param name="program">The syntax that the module was lowered from.</param>
    public TriProgram Extract(TriProgram program, Predicate<SourceLocation> isCriterion, bool isForward)
    {
        HashSet<int> nodes = Reach(isForward ? Slice(isCriterion, isForward).Contains : isCriterion, isForward: false);

        // A statement stays or goes as a whole, and a procedure has one body for all the calls that stay.
        HashSet<SourceLocation> calls = [.. _graph.Calls.Select(call => call.Call.Location)];
        for (int count = 0; count < nodes.Count;)
        {
            count = nodes.Count;
            HashSet<SourceLocation> kept = [.. WrittenIn(nodes).Select(owner => owner.Location)];
            List<int> needed = [.. NodesAt(place => kept.Contains(place) && !calls.Contains(place))];
            foreach ((_, Function callee, Boundary call) in _graph.Calls.Where(call => kept.Contains(call.Call.Location)))
            {
                needed.AddRange(call.Inputs.Where(input => nodes.Contains(_graph.Functions[callee].Inputs[input.Key]))
                    .Select(input => input.Value));
            }

            _graph.Reach(nodes, needed, isForward: false, mayLeave: false);
        }

        static TriPosition PositionOf(Instruction instruction) => new(instruction.Location.Line, instruction.Location.Column);
        List<Instruction> written = [.. WrittenIn(nodes)];
        return new TriPruner
        {
            Kept = [.. written.Select(PositionOf)],
            Failing = [.. nodes.Select(node => _graph.Owners[node]).OfType<Unreachable>().Select(PositionOf)],
            Assigning = [.. written.OfType<Copy>().Select(PositionOf)],
            Arguments =
            [
                .. _graph.Calls.SelectMany(call => call.Nodes.Inputs.Where(input => !input.Key.IsMemory && nodes.Contains(input.Value))
                    .Select(input => (PositionOf(call.Call), ((Parameter)input.Key.Place).Id))),
            ],
            Lowered = [.. _graph.Owners.OfType<Instruction>().Select(PositionOf)],
        }.Prune(program);
    }

    private HashSet<int> Reach(Predicate<SourceLocation> isCriterion, bool isForward)
    {
        HashSet<int> nodes = [];
        _graph.Reach(nodes, NodesAt(isCriterion), isForward, mayLeave: true);
        return nodes;
    }

    private IEnumerable<int> NodesAt(Predicate<SourceLocation> isWanted) =>
        Enumerable.Range(0, _graph.Owners.Count)
            .Where(node => _graph.Owners[node] is { } owner && isWanted(owner.Location) && IsWritten(owner));

    private IEnumerable<Instruction> WrittenIn(HashSet<int> nodes) =>
        nodes.Select(node => _graph.Owners[node]).OfType<Instruction>().Where(IsWritten);

    /// <summary>False for what the compiler added, which has the place of a brace or of a neighbouring statement.</summary>
    private bool IsWritten(Instruction instruction) => instruction.Location.IsKnown && instruction switch
    {
        Phi or ScopeStart or ScopeEnd or Unreachable or StackSlot { Variable: null }
            or Copy { Source: Parameter { IsImplicit: true } } => false,
        Return => _module.Language != SourceLanguage.Tri && !_textAt(instruction.Location).StartsWith('}'),
        Jump => string.Concat(_textAt(instruction.Location).TakeWhile(letter => char.IsLetterOrDigit(letter) || letter == '_'))
            is "break" or "continue" or "goto" or "return",
        _ => true,
    };

    /// <summary>
    /// Nothing depends on a jump, only on the test before it. It is shown if control could otherwise run on into the slice.
    /// </summary>
    private IEnumerable<SourceLocation> JumpsThatMatter(FunctionDependences function, HashSet<int> nodes, HashSet<Instruction> written)
    {
        int lastLine = Regions.InstructionsOf(function.Function).Where(written.Contains)
            .Select(each => each.Location.Line).DefaultIfEmpty(0).Max();
        foreach (Block block in function.Function.Blocks)
        {
            Instruction? jump = block.Terminator is Unreachable ? block.Body.LastOrDefault() as Call : block.Terminator as Jump;
            List<Block> controllers = function.Controllers[block.Index];
            List<Block> tests = controllers.FindAll(branch => nodes.Contains(function.NodeOf(branch.Terminator)));
            bool stopsCallers = block.Terminator is Unreachable && nodes.Contains(function.NodeOf(block.Terminator));
            bool skipsSlice = lastLine > 0 && (tests.Count > 0 || controllers.Count == 0)
                && (jump?.Location.Line < lastLine || tests.Exists(function.IsInLoop));
            if (jump is not null && (stopsCallers || skipsSlice) && IsWritten(jump))
            {
                yield return jump.Location;
            }
        }
    }
}
