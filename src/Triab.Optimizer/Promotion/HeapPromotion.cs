using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;

namespace Triab.Optimizer.Promotion;

/// <summary>A call that allocates on the heap, and the decision about it.</summary>
public sealed class HeapBlock(Call call, string? variable)
{
    public Call Call => call;

    /// <summary>The variable that first holds it, if the debug information says.</summary>
    public string? Variable => variable;

    public long LeastBytes { get; internal set; }

    public long MostBytes { get; internal set; }

    /// <summary>Null if it moves to the stack.</summary>
    public Obstacle? Obstacle { get; internal set; }

    /// <summary>The calls, other than <c>free</c>, that it is passed to.</summary>
    public IReadOnlyList<Call> Borrowers { get; internal set; } = [];
}

/// <param name="Blocks">Every heap allocation of the function, in order.</param>
/// <param name="Plan">Null if nothing moves.</param>
/// <param name="DeadFrees">Calls that would free a moved block, on paths that only a failed allocation took.</param>
public sealed record FunctionPromotion(IReadOnlyList<HeapBlock> Blocks, StackPlan? Plan, IReadOnlyList<Call> DeadFrees);

/// <summary>Decides which heap blocks can live on the stack, and where each is then released. It changes nothing itself.</summary>
/// <remarks>
/// Input: a module in SSA form whose graphs are those of the code to be rewritten.
/// A moved allocation cannot fail, which removes paths, and that may let others move. So all candidates are first assumed to move,
/// and those that do not qualify are dropped until the rest all do.
/// </remarks>
public sealed class HeapPromotion(Module module, long frameBytes)
{
    public const int Alignment = Escapes.HeapAlignment;

    public const long DefaultFrameBytes = 16 * 1024;

    /// <summary>The cap where code in another file might call back: no more than an ordinary frame takes.</summary>
    public const long ReentrantFrameBytes = 256;

    // Each round takes time linear in the function, so this keeps the whole linear too.
    private const int LeastRounds = 16;
    private const int InstructionVisits = 4_000_000;

    private readonly Escapes _escapes = new(module);
    private readonly Lazy<Recursion> _recursion = new(() => new Recursion(module));

    public static bool Allocates(Call call) => IsCandidate(call) || (LibraryCalls.RowOf(call) is { ManagesMemory: true } row
        && row.Effects.Any(effect => effect is LibraryEffect.Allocate { Family: Families.Malloc or Families.New or Families.NewArray }));

    /// <param name="veto">A reason to leave the whole function alone that only its input text shows.</param>
    public FunctionPromotion Decide(Function function, Obstacle? veto)
    {
        UseIndex uses = _escapes.IndexOf(function);
        Call[] calls = [.. function.Blocks.SelectMany(block => block.Body).OfType<Call>()];
        HeapBlock[] blocks = [.. calls.Where(Allocates).Select(call => new HeapBlock(call, VariableOf(call, uses)))];
        veto = FrameObstacle(function, calls) ?? veto;
        var ranges = new Ranges(uses, new ControlFlowGraph(function).Dominators(), function.Blocks);
        foreach (HeapBlock block in blocks)
        {
            block.Obstacle = IsCandidate(block.Call)
                ? veto ?? Measure(block, uses, ranges)
                : new Obstacle("only malloc and calloc are moved");
        }

        for (int rounds = LeastRounds + (InstructionVisits / function.DefinitionCount); rounds > 0; rounds--)
        {
            HeapBlock[] candidates = [.. blocks.Where(block => block.Obstacle is null)];
            if (candidates.Length == 0)
            {
                break;
            }

            var flow = new FeasibleFlow(function, uses, candidates.Select(block => block.Call).ToHashSet());
            if (TryAll(function, [.. candidates.Where(block => flow.Runs(block.Call))], flow) is { } plan)
            {
                Drop(candidates.Where(block => !flow.Runs(block.Call)), new Obstacle("it is never reached"));
                HashSet<Value> moved = [.. plan.Allocations];
                IEnumerable<Call> deadFrees = calls.Where(call =>
                    LibraryCalls.IsFree(call) && !flow.Runs(call) && moved.Contains(UseIndex.Original(call.Arguments[0])));
                return new FunctionPromotion(blocks, moved.Count > 0 ? plan : null, [.. deadFrees]);
            }
        }

        Drop(blocks.Where(block => block.Obstacle is null), new Obstacle("the function has too many allocations to settle"));
        return new FunctionPromotion(blocks, null, []);
    }

    private static bool IsCandidate(Call call) => LibraryCalls.NameOf(call) is "malloc" or "calloc";

    private static bool IsInvoked(Call call, UseIndex uses) =>
        uses.BlockOf(call) is { Terminator: AfterCall } block && block.Body[^1] == call;

    private static void Drop(IEnumerable<HeapBlock> blocks, Obstacle obstacle)
    {
        foreach (HeapBlock block in blocks)
        {
            block.Obstacle = obstacle;
        }
    }

    private static string? VariableOf(Definition value, UseIndex uses)
    {
        while (uses.UsersOf(value) is [Cast cast])
        {
            value = cast;
        }

        return uses.UsersOf(value).OfType<Copy>().FirstOrDefault()?.Variable?.Name;
    }

    private Obstacle? FrameObstacle(Function function, Call[] calls)
    {
        if (_recursion.Value.IsPossibleThroughPointer(function))
        {
            bool isDirect = _recursion.Value.IsDirect(function);
            return new Obstacle(isDirect ? "the function is recursive" : "the function may be recursive through a function pointer");
        }

        foreach (Call call in calls)
        {
            string? reason = LibraryCalls.ReturnsTwice(call) ? "the function calls setjmp, or another function that returns twice"
                : SavedStacks.IsSave(call) || SavedStacks.IsRestore(call) ? "the function uses stacksave, as a variable-length array does"
                : LibraryCalls.NameOf(call).StartsWith("llvm.coro.", StringComparison.Ordinal) ? "the function is a coroutine"
                : null;
            if (reason is not null)
            {
                return new Obstacle(reason, call);
            }
        }

        return null;
    }

    private Obstacle? Measure(HeapBlock block, UseIndex uses, Ranges ranges)
    {
        Call call = block.Call;
        Value[] factors = [.. call.Arguments];
        bool isStandard = call.Type.Kind == TypeKind.Pointer && factors.Length == (LibraryCalls.NameOf(call) == "malloc" ? 1 : 2)
            && factors.All(factor => factor.Type == IrType.Integer(module.PointerBits) && factor.Type.Bits is 32 or 64);
        if (!isStandard || IsInvoked(call, uses))
        {
            return new Obstacle("the allocator is not declared as the standard one is");
        }

        (Int128 least, Int128 most) = (1, 1);
        foreach (Interval range in factors.Select(factor => ranges.Of(factor, uses.BlockOf(call))))
        {
            if (range.Low < 0)
            {
                return new Obstacle("its size has no known bound");
            }

            (least, most) = (least * range.Low, most * range.High);
        }

        if (most > frameBytes)
        {
            return new Obstacle($"its size {(least == most ? "is" : "may be")} {most} bytes, over the limit of {frameBytes} for a frame");
        }

        (block.LeastBytes, block.MostBytes) = ((long)least, (long)most);
        return null;
    }

    /// <summary>Gives a plan if all the candidates qualify. Otherwise it drops at least one.</summary>
    private StackPlan? TryAll(Function function, HeapBlock[] candidates, FeasibleFlow flow)
    {
        var releases = new Dictionary<Call, Call>();
        foreach (HeapBlock block in candidates)
        {
            PointerUses uses = _escapes.Follow(function, block.Call, flow.Runs);
            block.Obstacle = UseObstacle(block.Call, uses, flow, _escapes.IndexOf(function));
            block.Borrowers = uses.Borrowers;
            uses.Frees.ForEach(free => releases[free] = block.Call);
        }

        if (candidates.Any(block => block.Obstacle is not null))
        {
            return null;
        }

        bool isReentrant = frameBytes > ReentrantFrameBytes && _recursion.Value.IsPossibleThroughOtherFile(function);
        long room = isReentrant ? ReentrantFrameBytes : frameBytes;
        List<HeapBlock> fitting = [], excess = [];
        foreach (HeapBlock block in candidates)
        {
            long bytes = (Math.Max(block.MostBytes, 1) + Alignment - 1) / Alignment * Alignment;
            (bytes <= room ? fitting : excess).Add(block);
            room -= bytes <= room ? bytes : 0;
        }

        Call[] allocations = [.. fitting.Select(block => block.Call)];
        if (!StackPlan.TryMake(function, flow.Graph, allocations, releases, "freed", out StackPlan? plan, out var refusal))
        {
            Drop(fitting.Where(block => block.Call == refusal.Allocation), refusal.Obstacle);
            return null;
        }

        Drop(excess, new Obstacle(isReentrant
            ? $"the function may be recursive through code in another file, which limits its frame to {ReentrantFrameBytes} bytes"
            : $"with the blocks before it, it would pass the limit of {frameBytes} bytes for a frame"));
        return excess.Count == 0 ? plan : null;
    }

    private static Obstacle? UseObstacle(Call allocation, PointerUses uses, FeasibleFlow flow, UseIndex index)
    {
        if ((uses.Escape ?? uses.Returned) is { } escape)
        {
            return new Obstacle(ReasonFor(escape, uses.MayBeFreedByCallee), escape);
        }

        if (uses.Frees.Find(free => flow.BlockIn(free.Arguments[0]) != allocation) is { } unsure)
        {
            return new Obstacle("it is freed through a pointer that may hold something else", unsure);
        }

        if (uses.Frees.Find(free => IsInvoked(free, index)) is { } invoked)
        {
            return new Obstacle("free is not declared as the standard one is", invoked);
        }

        return uses.Frees.Count == 0 ? new Obstacle("it is never freed") : null;
    }

    private static string ReasonFor(Instruction escape, bool mayBeFreed)
    {
        if (escape is Call call)
        {
            string callee = call.Target is { } target ? $"'{target.SourceName}'" : "a function pointer";
            return $"it is passed to {callee}, which {(mayBeFreed ? "may free it" : "may keep or free it")}";
        }

        return "it escapes: its address is " + escape switch
        {
            Return => "returned",
            Store => "stored in memory",
            Cast => "turned into an integer",
            _ => "used in a way that is not followed",
        };
    }
}
