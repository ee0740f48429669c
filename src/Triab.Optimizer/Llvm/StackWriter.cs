using System.Text.RegularExpressions;
using Triab.Graphs;
using Triab.Ir;
using Triab.Optimizer.Promotion;

namespace Triab.Optimizer.Llvm;

/// <summary>Carries a plan out on one function's text.</summary>
/// <remarks>
/// <c>%p = call ptr @malloc(i64 24)</c> becomes <c>%p.saved = call ptr @llvm.stacksave()</c> and <c>%p = alloca i8, i64 24, align 16</c>,
/// and each <c>free</c> becomes the restores that the plan puts there, which may be none.
/// </remarks>
internal sealed partial class StackWriter(ModuleText module, FunctionText function)
{
    private readonly Dictionary<int, Statement> _statements = function.Statements.ToDictionary(statement => statement.Line);
    private readonly DominatorTree _dominators = new(function.Graph, entry: 0);

    public string? NameOf(Call call) => _statements.GetValueOrDefault(call.InputLine)?.Name;

    /// <summary>What forbids promotion that the IR does not show, or has lost by the time it is in SSA form.</summary>
    public Obstacle? Veto(IEnumerable<Call> calls)
    {
        string? reason = function.Statements.Select(statement => statement.Opcode switch
        {
            "alloca" when statement.Block != 0 || !SlotText.IsPlain(statement) => "the function already uses dynamic alloca or stacksave",
            "musttail" => "the function ends in a guaranteed tail call",
            "catchpad" or "cleanuppad" => "the function handles exceptions with funclets",
            _ => null,
        }).FirstOrDefault(each => each is not null);
        if (reason is not null)
        {
            return new Obstacle(reason);
        }

        Call? odd = calls.FirstOrDefault(call =>
            call.Target is { IsDefined: false, Name: "malloc" or "calloc" or "free" } && !Plain(call).Success);
        return odd is null ? null : new Obstacle($"the function calls {odd.Target!.Name} in an unusual way", odd);
    }

    /// <summary>Whether every save and restore is written as <see cref="Reorder"/> expects.</summary>
    public bool CanReorder(IEnumerable<Call> calls) =>
        calls.Where(call => SavedStacks.IsSave(call) || SavedStacks.IsRestore(call)).All(call => Plain(call).Success);

    public void Promote(FunctionPromotion promotion, StackPlan plan)
    {
        Dictionary<Call, HeapBlock> blocks = promotion.Blocks.ToDictionary(block => block.Call);
        SavedPointer[] saves = [.. plan.Allocations.Select(call => Allocate(blocks[call]))];
        foreach (Call borrower in plan.Allocations.SelectMany(call => blocks[call].Borrowers))
        {
            // The marker promises that the callee does not touch this frame.
            Statement statement = _statements[borrower.InputLine];
            statement.Text = statement.Opcode == "tail" ? TailMarker().Replace(statement.Text!, "", count: 1) : statement.Text;
        }

        foreach ((Call site, _, IReadOnlyList<int> released) in plan.Releases())
        {
            _statements[site.InputLine].Text = null;
            Restore(_statements[site.InputLine], released.Select(allocation => saves[allocation]));
        }

        foreach (Call free in promotion.DeadFrees)
        {
            _statements[free.InputLine].Text = null;
        }
    }

    public void Reorder(StackPlan plan)
    {
        SavedPointer[] saves =
            [.. plan.Allocations.Select(call => new SavedPointer(_statements[call.InputLine], NameOf(call)!, TypeOf(call)))];
        foreach ((Call site, _, IReadOnlyList<int> released) in plan.Releases())
        {
            Statement statement = _statements[site.InputLine];
            statement.Text = released.Count == 0 ? null : statement.Text;
            Restore(statement, released.Skip(1).Select(allocation => saves[allocation]));
        }
    }

    // A direct call with simple arguments and nothing after it but attributes and metadata.
    [GeneratedRegex(@"^(call )?(\w+(\(\d+\)| \d+)? )*?(?<type>ptr|i8\*|void) @[\w.]+\((?<arguments>[^()]*)\)"
        + @"( #\d+| [a-z]+)*(, ![\w.]+ !\d+)*$")]
    private static partial Regex PlainCall();

    [GeneratedRegex(@"(?<=^\s*|=\s*)tail\s+(?=call\s)")]
    private static partial Regex TailMarker();

    [GeneratedRegex(@"\balign (\d{1,9}) ")]
    private static partial Regex PromisedAlignment();

    private Match Plain(Call call) =>
        _statements.TryGetValue(call.InputLine, out Statement? statement) && statement.Opcode is "call" or "tail" or "notail"
        && (statement.Name is null) == (call.Type == IrType.Void)
            ? PlainCall().Match(statement.Operands)
            : Match.Empty;

    private string TypeOf(Call call) => Plain(call).Groups["type"].Value;

    private SavedPointer Allocate(HeapBlock block)
    {
        Statement site = _statements[block.Call.InputLine];
        (string pointer, string integer) = (TypeOf(block.Call), block.Call.Arguments[0].Type.ToString());
        var saved = new SavedPointer(site, function.FreshName(site.Name!, "saved"), pointer);
        site.Text = null;
        Add(site, $"{saved.Name} = call {pointer} {module.Declare(pointer, Intrinsic("stacksave", pointer), "")}()");

        string[] factors = [.. IrSpelling.Split(Plain(block.Call).Groups["arguments"].Value).Select(ValueIn)];
        string bytes = block.LeastBytes == block.MostBytes ? block.MostBytes.ToString()
            : factors.Length == 1 ? factors[0]
            : Compute(site, "bytes", $"mul {integer} {factors[0]}, {factors[1]}");
        bool isFixed = site.Block == 0 && block.LeastBytes == block.MostBytes;
        string room = AtLeastOne(site, block, integer, bytes);
        if (module.IsSanitized && !isFixed)
        {
            // An optimiser could merge this block into the entry, with the result described at AddToFixedFrame. Hide the size from it.
            room = Compute(site, "size", $"call {integer} asm \"\", \"=r,0\"({integer} {room}) nounwind");
        }

        int promised = PromisedAlignment().Match(site.Operands) is { Success: true } promise ? int.Parse(promise.Groups[1].ValueSpan) : 0;
        string alloca = $"alloca i8, {integer} {room}, align {Math.Max(promised, HeapPromotion.Alignment)}";
        if (isFixed)
        {
            AddToFixedFrame(site, alloca, pointer);
        }
        else
        {
            Add(site, $"{site.Name} = {alloca}");
        }

        if (factors.Length == 2)
        {
            string symbol = $"@llvm.memset.{(pointer == "ptr" ? "p0" : "p0i8")}.{integer}";
            module.Declare("void", symbol, $"{pointer}, i8, {integer}, i1");
            Add(site, $"call void {symbol}({pointer} align {HeapPromotion.Alignment} {site.Name}, i8 0, {integer} {bytes}, i1 false)");
        }

        return saved;
    }

    /// <summary>Drops an argument's type and attributes. A quoted name may hold spaces.</summary>
    private static string ValueIn(string argument) =>
        argument[(argument.IndexOf('%', StringComparison.Ordinal) is >= 0 and int local ? local : argument.LastIndexOf(' ') + 1)..];

    /// <summary>An empty block still has an address of its own.</summary>
    private string AtLeastOne(Statement site, HeapBlock block, string integer, string bytes)
    {
        if (block.LeastBytes > 0 || block.MostBytes == 0)
        {
            return block.MostBytes == 0 ? "1" : bytes;
        }

        string isEmpty = Compute(site, "empty", $"icmp eq {integer} {bytes}, 0");
        return Compute(site, "room", $"select i1 {isEmpty}, {integer} 1, {integer} {bytes}");
    }

    /// <summary>
    /// LLVM takes a constant alloca in the entry block as part of the fixed frame. AddressSanitizer builds that frame where the first
    /// of them stands, so one that followed a save would have the whole frame released by the restore.
    /// </summary>
    private void AddToFixedFrame(Statement site, string alloca, string pointer)
    {
        // Numbered values must stay in order.
        string name = IrSpelling.NumberOf(site.Name!) is null ? site.Name! : function.FreshName(site.Name!, "block");
        function.Heads[0].AddAfter($"  {name} = {alloca}");
        if (name != site.Name)
        {
            Add(site, $"{site.Name} = bitcast {pointer} {name} to {pointer}");
        }
    }

    private void Restore(Statement site, IEnumerable<SavedPointer> saves)
    {
        foreach (SavedPointer saved in saves)
        {
            string value = _dominators.Dominates(saved.Site.Block, site.Block) ? saved.Name : Reload(site, saved);
            Add(site, $"call void {module.Declare("void", Intrinsic("stackrestore", saved.Type), saved.Type)}({saved.Type} {value})");
        }
    }

    /// <summary>The text still has the paths on which an allocation failed, and they may go round the save. A slot bridges them.</summary>
    private string Reload(Statement site, SavedPointer saved)
    {
        string address = saved.Type == "ptr" ? "ptr" : saved.Type + "*";
        if (saved.Slot is null)
        {
            saved.Slot = function.FreshName(saved.Name, "slot");
            function.Heads[0].AddAfter($"  {saved.Slot} = alloca {saved.Type}");
            saved.Site.AddAfter($"  store {saved.Type} {saved.Name}, {address} {saved.Slot}");
        }

        string value = function.FreshName(saved.Name, role: null);
        Add(site, $"{value} = load {saved.Type}, {address} {saved.Slot}");
        return value;
    }

    /// <summary>LLVM 18 added the suffix, and still reads the name without it.</summary>
    private string Intrinsic(string name, string pointer)
    {
        bool hasSuffix = module.Declares("@llvm.stacksave.p0")
            || (pointer == "ptr" && module.IsRecent && !module.Declares("@llvm.stacksave"));
        return $"@llvm.{name}{(hasSuffix ? ".p0" : "")}";
    }

    private string Compute(Statement site, string role, string operation)
    {
        string name = function.FreshName(site.Name!, role);
        Add(site, $"{name} = {operation}");
        return name;
    }

    private static void Add(Statement site, string instruction) => site.AddAfter($"  {instruction}{site.DebugLocation}");

    private sealed record SavedPointer(Statement Site, string Name, string Type)
    {
        public string? Slot { get; set; }
    }
}
