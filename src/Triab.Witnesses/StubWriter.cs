using System.Text;
using Triab.Checking;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>
/// Writes the functions that stand in for the world outside the program. Each counts its calls, and follows the path's script.
/// </summary>
internal sealed class StubWriter(CheckContext context, Scene scene, DriverWriter driver, Fault fault, Finding finding)
{
    private const int LargestCleared = 4096;
    private const int StreamBytes = 1024;

    private readonly StringBuilder _scripted = new();
    private readonly HashSet<string> _wrapped = [];
    private readonly List<string> _givers = [];
    private int _given;

    public IReadOnlyList<string> Wrapped => [.. _wrapped.Order(StringComparer.Ordinal)];

    public List<string> Story { get; } = [];

    /// <summary>The fault is a release by the wrong function, of a kind that no sanitizer knows.</summary>
    private bool MarksFamilies { get; } =
        fault.WrongFamily is not null && !(IsSanitizersOwn(fault.WrongFamily) && IsSanitizersOwn(fault.Block?.Family));

    private bool KeepsLedger => Ledger.IsNeededFor(finding);

    public static string CallbackName(Scene scene, Term pointer) =>
        $"witness_callback{scene.Trail.Targets.Count(each => each.Value is null && each.Key.Id <= pointer.Id)}";

    /// <summary>Writes the stubs that the path calls. It comes before the driver is finished, which hands them their pointers.</summary>
    public void WriteScripted()
    {
        foreach (IGrouping<object, OutsideCall> calls in scene.Calls.GroupBy(call => (call.Callee as Function)?.Name ?? call.Callee))
        {
            OutsideCall first = calls.First();
            if (first.Callee is Function allocator && Library.IsAllocator(allocator))
            {
                WriteAllocator(allocator, [.. calls]);
            }
            else
            {
                _scripted.Append('\n').Append(Stub(first.Callee as Function, [.. calls]));
            }
        }

        List<string> borrowers = [.. scene.Calls.Where(BorrowsBlock).Select(call => (call.Callee as Function)?.SourceName ?? "a callback")];
        if (borrowers.Count > 0)
        {
            Story.Add($"Like the finding, this takes {string.Join(", ", borrowers.Distinct())} not to keep the block.");
        }

        if (_givers.Count > 0)
        {
            Story.Add($"Stubs give the results that the path needs from {string.Join(", ", _givers)}.");
        }
    }

    public string Finish(Linking linking)
    {
        var rest = new StringBuilder();
        foreach (Symbol symbol in linking.Undefined.Where(symbol => !_wrapped.Contains(symbol.Name)))
        {
            rest.Append(symbol switch
            {
                Function function when !Library.RunsForReal(function) => Stub(function, []),
                Global global when !Library.Owns(global) =>
                    $"__attribute__((weak, aligned(16))) char {global.Name}[{Math.Max(global.Bytes ?? 0, LargestCleared)}];\n",
                _ => "",
            });
        }

        return $"#include \"{Witness.SupportName}\"\n"
            + (_given == 0 ? "" : $"\nvoid *witness_given[{_given}];\n")
            + _scripted
            + (rest.Length == 0 ? "" : $"\n/* The path uses none of these. */\n{rest}");
    }

    /// <summary>What the stubs are built on.</summary>
    /// <param name="callsNull">The fault is a call through a null pointer.</param>
    public string Support(bool callsNull)
    {
        string?[] parts =
        [
            callsNull ? Resource("null-call.c") : null,
            KeepsLedger ? "static void ledger_close_stream(void *stream);\n" : "#define ledger_close_stream(stream) ((void)0)\n",
            Resource("support.c"),
            KeepsLedger ? Ledger.Settings(finding) + Resource("ledger.c") : null,
            MarksFamilies ? Resource("families.c") : "#define family_close(family, pointer) close_stream(pointer)\n",
            Resource("unplanned.c"),
            SanitizerOptions(),
        ];
        return string.Join('\n', parts.OfType<string>());
    }

    private static bool IsSanitizersOwn(string? family) => family is Families.Malloc or Families.New or Families.NewArray;

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(StubWriter).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private static string Ordinal(int count) =>
        count + (count % 100 is 11 or 12 or 13 ? "th" : (count % 10) switch { 1 => "st", 2 => "nd", 3 => "rd", _ => "th" });

    private bool BorrowsBlock(OutsideCall call) => call.Borrowed.Any(argument => call.Arguments[argument].Symbolic == fault.Value);

    private string SanitizerOptions()
    {
        // With the stack left out, a stale copy of a lost pointer cannot hide its leak.
        const string Common = "allocator_may_return_null=1:max_allocation_size_mb=1024:hard_rss_limit_mb=2048:allow_addr2line=1";
        string own = fault.Rule switch
        {
            _ when KeepsLedger => "detect_leaks=0:malloc_context_size=64:fast_unwind_on_malloc=0",
            Rule.MemoryLeak => "detect_leaks=1:malloc_context_size=64:fast_unwind_on_malloc=0",
            Rule.OutOfBounds => "detect_leaks=0:redzone=512",
            _ => "detect_leaks=0:detect_stack_use_after_return=1",
        };
        int mismatch = fault.Rule == Rule.InvalidFree ? 1 : 0;
        return $"#define LIMITS \"{Common}\"\n"
            + "const char *__asan_default_options(void)\n{\n"
            + $"    return LIMITS \":{own}:new_delete_type_mismatch=0:alloc_dealloc_mismatch={mismatch}\";\n}}\n"
            + "const char *__msan_default_options(void) { return LIMITS; }\n"
            + "const char *__lsan_default_options(void) { return \"use_stacks=0:use_registers=0\"; }\n";
    }

    private void WriteAllocator(Function allocator, List<OutsideCall> calls)
    {
        int[] failing = [.. calls.Index().Where(each => each.Item.RunsOutOfMemory).Select(each => each.Index + 1)];
        if (failing.Length == 0)
        {
            return;
        }

        _wrapped.Add(allocator.Name);
        Story.AddRange(failing.Select(count => $"The {Ordinal(count)} call of {allocator.SourceName} fails."));
        Signature signature = Signature.Of(allocator, calls[0].Call);
        long failure = Library.FailureOf(allocator);
        string real = $"real_{allocator.Name}";
        _scripted.Append(allocator.Name == "asprintf"
                ? $"\nint {real}(void *, void *, __builtin_va_list) __asm__(\"vasprintf\");\n"
                : $"\n{signature.Declare(real)} __asm__(\"{allocator.Name}\");\n")
            .Append($"{signature.Declare("__wrap_" + allocator.Name)}\n{{\n    static int calls;\n    calls++;\n")
            .Append($"    if ({string.Join(" || ", failing.Select(count => $"calls == {count}"))}) {{\n")
            .Append($"        witness_refused = 1;\n        witness_errno = {ErrorNumber.OutOfMemory};\n")
            .Append($"        return {failure};\n    }}\n")
            .Append(allocator.Name == "asprintf"
                ? $"    __builtin_va_list list;\n    __builtin_va_start(list, a1);\n    return {real}(a0, a1, list);\n}}\n"
                : $"    return {real}({string.Join(", ", signature.Parameters.Select(parameter => $"a{parameter.Index}"))});\n}}\n");
    }

    /// <param name="function">Null for a function pointer that the witness supplies.</param>
    private string Stub(Function? function, List<OutsideCall> calls)
    {
        string name = function is null ? CallbackName(scene, (Term)calls[0].Callee) : "__wrap_" + function.Name;
        Signature signature = Signature.Of(function, calls.FirstOrDefault()?.Call);
        if (function is not null)
        {
            _wrapped.Add(function.Name);
        }

        LibraryFunction? watched = WatchedRowOf(function);
        List<string> always =
            [.. Ledger.Always(watched, signature.Has), .. Uses(function, signature), .. Behaviour(function, signature, calls)];
        List<string> cases = [];
        foreach ((int index, OutsideCall call) in calls.Index())
        {
            List<string> steps =
                [.. call.Outputs.Where(output => signature.Has(output.Argument)).SelectMany(output => Writes(call, output))];
            string? result = signature.Result.Kind is TypeKind.Integer or TypeKind.Pointer && call.Result is Term value
                ? ValueOf(call, value, signature.Result.Kind == TypeKind.Pointer)
                : null;
            if (call.Result is Number { Constant: 0, Origin: not null })
            {
                steps.Add("witness_refused = 1;");
            }

            if (call.Errno is Term code && (scene[code] != 0 || scene.DependsOn(code)))
            {
                steps.Add($"witness_errno = {scene[code]};");
            }

            if (call.Throws)
            {
                steps.Add("throw_runtime_error(\"from a stub\");");
                Story.Add($"The {Ordinal(index + 1)} call of {function?.SourceName ?? name} throws a std::runtime_error.");
            }

            if (steps.Count > 0 || (result is not null && (result != "0" || signature.Result.Kind == TypeKind.Pointer)))
            {
                cases.AddRange(
                    [$"case {index + 1}:", .. steps.Append(result is null ? "break;" : $"return {result};").Select(step => "    " + step)]);
            }
        }

        bool returnsPointer = signature.Result.Kind == TypeKind.Pointer;
        string ending = signature.Result.Kind == TypeKind.Void ? ""
            : returnsPointer ? $"return spare({(cases.Count > 0 ? "calls" : "++calls")});"
            : "return 0;";
        List<string> lines =
        [
            .. cases.Count > 0 || returnsPointer ? ["static int calls;"] : Array.Empty<string>(),
            .. always,
            .. cases.Count > 0 ? ["switch (++calls) {", .. cases, "}"] : Array.Empty<string>(),
            .. Ledger.OnZero(watched, signature.Has),
            ending,
        ];
        lines.RemoveAll(line => line == "");
        if (cases.Count == 0)
        {
            return $"{signature.Declare(name)} {{ {string.Concat(lines.Select(line => line + " "))}}}\n";
        }

        _givers.Add(function?.SourceName ?? name);
        return $"{signature.Declare(name)}\n{{\n{string.Concat(lines.Select(line => $"    {line}\n"))}}}\n";
    }

    private LibraryFunction? WatchedRowOf(object? callee) =>
        KeepsLedger && callee is Function function ? context.Models.Find(function)?.Row : null;

    private IEnumerable<string> Uses(Function? function, Signature signature) =>
        fault is { Rule: Rule.UninitializedRead, Site.Innermost: { Kind: EventKind.Used, At: Call call } site } && site.Callee == function
            ? signature.Parameters
                .Where(each => call.ArgumentTraits.ElementAtOrDefault(each.Index).HasFlag(ParameterTraits.Defined))
                .Select(each => $"use(a{each.Index});")
            : [];

    private List<string> Behaviour(Function? function, Signature signature, List<OutsideCall> calls)
    {
        // A stub does what a model says, unless the table has more to say of that function.
        LibraryFunction? model = function is null ? null
            : context.Models.StatedRowOf(function) ?? (LibraryTable.Find(function) is null ? context.Models.Find(function)?.Row : null);
        LibraryEffect[] effects = model?.Always ?? [];
        if (function is { Name: not "abort" } && (function.Traits.HasFlag(FunctionTraits.NoReturn) || Library.OpensFiles(function)
            || function.Name is "exit" or "_exit" || model is { NeverReturns: true }))
        {
            return [$"leave(\"{function.Name}\");"];
        }

        if (MarksFamilies && function is not null && model is null && Library.Closes(function) && signature.Has(0))
        {
            return [Release(function.Name, 0)];
        }

        if (function is not null && model is null && LibraryTable.Find(function) is LibraryFunction row)
        {
            return StubBehaviour.Of(row.Always, signature.Has, signature.IsVariadic);
        }

        bool keeps = function is null || (context.Models.Find(function) is null && !function.Traits.HasFlag(FunctionTraits.ReadOnly));
        IEnumerable<int> kept = keeps
            ? signature.Parameters.Where(parameter => MayHoldResource(parameter.Type)).Select(parameter => parameter.Index)
            : effects.OfType<LibraryEffect.Keep>().Select(keep => keep.Argument);
        IEnumerable<LibraryEffect.Free> freeing = effects.OfType<LibraryEffect.Free>().Where(free => signature.Has(free.Argument));
        bool IsBorrowed(int argument) => calls.Exists(call => call.Borrowed.Contains(argument));
        IEnumerable<int> read = fault is { Rule: Rule.UseAfterFree, Site.Innermost: { At: Call reading, Subject: Value freed } }
            && keeps && fault.Site.Innermost.Callee == function
            ? [reading.Arguments.IndexOf(freed)]
            : [];
        return
        [
            .. read.Where(signature.Has).Select(index => $"touch(a{index}, a{index} != 0);"),
            .. kept.Where(index => fault.Rule == Rule.MemoryLeak && signature.Has(index) && !IsBorrowed(index))
                .Select(index => $"witness_keep((void *)a{index});"),
            .. freeing.Select(free => Release(free.Family, free.Argument)),
        ];
    }

    private bool MayHoldResource(IrType type) => type.Kind == TypeKind.Pointer || (KeepsLedger && type.Kind == TypeKind.Integer);

    private string Release(string? family, int argument) => MarksFamilies && family is not (null or Families.Malloc or Families.Any)
        ? $"family_close(\"{family}\", (void *)a{argument});"
        : $"__builtin_free((void *)a{argument});";

    private IEnumerable<string> Writes(OutsideCall call, Output output)
    {
        (string start, Cell cell) = ($"a{output.Argument}", output.Cell);
        if (output.IsWithinFirst)
        {
            return scene[cell.Value] == 0 ? [] : [CText.RawStore(start, 0, 8, $"({CText.Plus("a0", scene[cell.Value])})", isPointer: true)];
        }

        if (!cell.IsSpan)
        {
            return [CText.RawStore(start, cell.Offset, (int)cell.Bytes, ValueOf(call, cell.Value, cell.Bytes == 8), cell.Bytes == 8)];
        }

        string Store(Content content)
        {
            long offset = cell.Offset + scene[content.Address] - scene[cell.Value];
            bool isPointer = driver.IsAddress(content) && content.Bytes == 8;
            return content.Bytes == 0
                ? $"__builtin_memset({CText.Plus(start, offset)}, 'a', {scene[content]}); "
                    + CText.RawStore(start, offset + scene[content], 1, "0", isPointer: false)
                : CText.RawStore(start, offset, content.Bytes, ValueOf(call, content, isPointer), isPointer);
        }

        IEnumerable<string> stores = scene.Contents.Where(content => Memory.BaseOf(content.Address) == cell.Value.Symbolic).Select(Store);
        bool clears = cell.Bytes is > 0 and <= LargestCleared;
        return clears ? stores.Prepend($"clear({CText.Plus(start, cell.Offset)}, {cell.Bytes});") : stores;
    }

    private string ValueOf(OutsideCall call, Term value, bool isPointer)
    {
        if (call.Allocations.FirstOrDefault(block => block.Base == value) is MemoryObject made)
        {
            if (Ledger.IsDescriptor(value))
            {
                return Ledger.Entered($"{scene[value]}", made, row: null);
            }

            int sized = made.Size is null ? -1 : Array.IndexOf(call.Arguments, made.Size);
            string bytes = sized >= 0 ? $"a{sized}" : $"{StreamBytes}";
            string block = MarksFamilies && !IsSanitizersOwn(made.Family)
                ? $"family_open(\"{made.Family}\", {bytes})"
                : $"__builtin_calloc(1, {bytes})";
            block = KeepsLedger ? Ledger.Entered(block, made, WatchedRowOf(call.Callee)) : block;
            return call.Callee is Function maker && Library.BufferArgumentOf(maker) is int buffer && buffer < call.Arguments.Length
                ? $"a{buffer} ? a{buffer} : {block}"
                : block;
        }

        if (value is Variable { Role: VariableKind.Allocation } && call.Callee is Function { AllocationSize: AllocationSize size })
        {
            return $"witness_block(a{size.Size}{(size.Count is int count ? $" * a{count}" : "")})";
        }

        if (isPointer && value is not Number && Array.IndexOf(call.Arguments, value) is >= 0 and int argument)
        {
            return $"a{argument}";
        }

        _given += driver.IsAddress(value) ? 1 : 0;
        return driver.ForStub(value, isPointer);
    }

    /// <summary>
    /// A function's type as the machine sees it. A struct that is passed on the stack takes no register, and is left out.
    /// </summary>
    private sealed record Signature(IrType Result, List<(int Index, IrType Type)> Parameters, bool IsVariadic)
    {
        public static Signature Of(Function? function, Call? call)
        {
            // A declaration in the old style has no parameters, so only a call shows them.
            if (function is null || (function is { IsVariadic: true, Parameters.Count: 0 } && call is not null))
            {
                bool IsPassed(int index) => !call!.ArgumentTraits.ElementAtOrDefault(index).HasFlag(ParameterTraits.ByValue);
                return new Signature(
                    call!.Type, [.. call.Operands.Skip(1).Select(each => each.Type).Index().Where(each => IsPassed(each.Index))], false);
            }

            List<(int, IrType)> parameters =
                [.. function.Parameters.Index().Where(each => !each.Item.Traits.HasFlag(ParameterTraits.ByValue))
                    .Select(each => (each.Index, each.Item.Type))];
            return new Signature(function.ReturnType, parameters, function.IsVariadic && parameters.Count > 0);
        }

        public bool Has(int argument) => Parameters.Exists(parameter => parameter.Index == argument);

        public string Declare(string name)
        {
            string list =
                string.Join(", ", Parameters.Select(parameter => CText.Declare(CText.TypeOf(parameter.Type), $"a{parameter.Index}")));
            return CText.Declare(CText.TypeOf(Result), $"{name}({(list == "" ? "void" : list)}{(IsVariadic ? ", ..." : "")})");
        }
    }
}
