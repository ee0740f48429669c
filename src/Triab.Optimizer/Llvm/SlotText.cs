using System.Text.RegularExpressions;

namespace Triab.Optimizer.Llvm;

/// <summary>A local variable's debug description, which is restated wherever the variable gets a value.</summary>
/// <param name="Arguments">The declaration's arguments after the address.</param>
internal sealed record DebugVariable(Statement Declaration, List<string> Arguments)
{
    /// <summary>Whether the expression, written for the slot's address, says the same of the value in it.</summary>
    public bool AppliesToValue => Arguments is [_, string expression, ..]
        && (expression.EndsWith("!DIExpression()", StringComparison.Ordinal)
            || expression.EndsWith("!DIExpression(DW_OP_deref)", StringComparison.Ordinal)
            || expression.Contains("!DIExpression(DW_OP_LLVM_fragment", StringComparison.Ordinal));
}

/// <summary>An <c>alloca</c> whose address is used for nothing but loading and storing all of it.</summary>
internal sealed partial class SlotText(Statement alloca, string type)
{
    public string Name => alloca.Name!;

    public string Type => type;

    public List<Statement> Loads { get; } = [];

    public List<(Statement Store, string Value)> Stores { get; } = [];

    public List<DebugVariable> Variables { get; } = [];

    /// <summary>All that goes with the slot: itself, its accesses, its markers and the casts that feed them.</summary>
    public List<Statement> Statements { get; } = [alloca];

    /// <summary>Whether an <c>alloca</c> is of one element, in the ordinary address space, and has no special role.</summary>
    public static bool IsPlain(Statement alloca) => AllocatedType(alloca) is not null;

    public static List<SlotText> FindAll(FunctionText function)
    {
        var users = new Dictionary<string, List<Statement>>();
        foreach (Statement statement in function.Statements.Where(each => each.Opcode is "alloca" or "bitcast" or "getelementptr"))
        {
            users[statement.Name!] = [];
        }

        Dictionary<string, List<Statement>>.AlternateLookup<ReadOnlySpan<char>> lookup = users.GetAlternateLookup<ReadOnlySpan<char>>();
        foreach (Statement statement in function.Statements.Skip(1))
        {
            foreach (Range name in IrSpelling.Locals(statement.Operands))
            {
                if (lookup.TryGetValue(statement.Operands.AsSpan(name), out List<Statement>? list))
                {
                    list.Add(statement);
                }
            }
        }

        var slots = new List<SlotText>();
        foreach (Statement alloca in function.Statements.Where(statement => statement is { Opcode: "alloca", Block: 0 }))
        {
            SlotText? slot = AllocatedType(alloca) is { } type ? new SlotText(alloca, type) : null;
            if (slot is not null && users[slot.Name].All(user => slot.Take(user, users)))
            {
                slots.Add(slot);
            }
        }

        return slots;
    }

    private static string? AllocatedType(Statement alloca)
    {
        List<string> parts = IrSpelling.Split(alloca.Operands);
        return IrSpelling.Typed(parts[0]) is (string type, "") && parts.Skip(1).All(Trimming().IsMatch) ? type : null;
    }

    [GeneratedRegex(@"^(align \d+|![\w.]+ !\d+)$")]
    private static partial Regex Trimming();

    // No other thread can see a slot whose address is not taken, so an ordering means nothing on it.
    [GeneratedRegex(@"(\s+syncscope\(""[^""]*""\))?\s+(unordered|monotonic|acquire|release|seq_cst)$")]
    private static partial Regex Ordering();

    /// <summary>Records a use, or returns false if it needs the slot to stay in memory.</summary>
    private bool Take(Statement user, Dictionary<string, List<Statement>> users)
    {
        if (user.Opcode is "load" or "store")
        {
            Statements.Add(user);
            return TakeAccess(user);
        }

        if (user.Opcode is "bitcast" or "getelementptr")
        {
            List<Statement> markers = [.. users[user.Name!].Where(each => !each.IsDebug)];
            Statements.AddRange([user, .. markers]);
            return markers.All(marker => marker.Calls("llvm.lifetime."));
        }

        if (user.Opcode == "#dbg_declare" || user.Calls("llvm.dbg.declare("))
        {
            Variables.Add(new DebugVariable(user, IrSpelling.Arguments(user.Operands, Math.Max(user.Operands.IndexOf('('), 0))[1..]));
        }
        else if (user.IsDebug)
        {
            return true;
        }

        Statements.Add(user);
        return user.IsDebug || user.Calls("llvm.lifetime.");
    }

    private bool TakeAccess(Statement access)
    {
        bool isAtomic = access.Operands.StartsWith("atomic ", StringComparison.Ordinal);
        List<string> parts = IrSpelling.Split(access.Operands[(isAtomic ? "atomic ".Length : 0)..]);
        if (parts.Count < 2 || !parts.Skip(2).All(Trimming().IsMatch)
            || IrSpelling.Typed(isAtomic ? Ordering().Replace(parts[1], "") : parts[1]).Value != Name)
        {
            return false;
        }

        // A volatile access fails here too, as its first word is not the type.
        (string accessed, string value) = IrSpelling.Typed(parts[0]);
        if (accessed != Type || value == Name || (access.Opcode == "load") != (value == ""))
        {
            return false;
        }

        if (access.Opcode == "load")
        {
            Loads.Add(access);
        }
        else
        {
            Stores.Add((access, value));
        }

        return true;
    }
}
