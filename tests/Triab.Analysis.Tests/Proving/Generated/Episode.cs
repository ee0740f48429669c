namespace Triab.Analysis.Tests.Proving.Generated;

/// <summary>
/// Writes a function that spoils a variable, repairs it and uses it, and the lines of <c>main</c> that call it. Each step may reach
/// the variable by another alias, and from within a callback. Now and then the repair is botched. Only a run tells the outcome.
/// </summary>
internal sealed class Episode(CProgram program)
{
    private readonly Hazard _hazard = program.Pick(Hazard.All);
    private readonly bool _isField = program.OneIn(2);
    private readonly string _type = program.NewName("type");
    private readonly string _cell = program.NewName("cell");
    private readonly List<string> _teardown = [];
    private readonly HashSet<Holder> _linked = [];

    private Routine Main => program.Main;

    public void Write()
    {
        program.Declare($"{program.AnyLinkage()}int {_cell};");
        program.Declare(_isField
            ? $"typedef struct {_type} {{ struct {_type} *next, *prev; {_hazard.Type} value; }} {_type};"
            : $"typedef {_hazard.Type} {_type};");
        string? spoilt = program.OneIn(3) ? _hazard.Spoilt?.Replace("@", _cell) : null;
        Holder target = NewHolder(spoilt);
        var worker = new Routine(program.NewName("work"), Main);
        if (spoilt is null)
        {
            Perform(worker, _hazard.Spoil, target, program.Pick(0, 0, 0, 1), isAliased: false);
        }

        Repair(worker, target);
        Perform(worker, _hazard.Use, target, program.Pick(0, 0, 0, 1), isAliased: program.OneIn(8));
        program.Define(worker, $"{program.AnyLinkage()}void");
        Main.Lines.Add($"{worker.Name}({worker.Arguments});");
        Main.Lines.AddRange(Enumerable.Reverse(_teardown));
    }

    private void Repair(Routine worker, Holder target)
    {
        void Within(string head, Holder holder, string statement)
        {
            worker.Lines.Add($"{head}{{");
            Perform(worker, statement, holder, program.Pick(0, 0, 1, 1, 2), isAliased: true);
            worker.Lines.Add("}");
        }

        switch (program.Random.Next(16))
        {
            case 0:
                Within("", NewHolder(initial: null), _hazard.Repair);
                break;
            case 1:
                Within("if (any()) ", target, _hazard.Repair);
                break;
            case 2:
                Within("if (any()) ", target, _hazard.Repair);
                Within("else ", target, _hazard.Repair);
                break;
            case 3:
                Within($"for (int round = 0; round < {program.Pick(0, 1, 2)}; round++) ", target, _hazard.Repair);
                break;
            case 4:
                Perform(worker, _hazard.Repair, target, depth: 0, isAliased: false);
                Within(program.Pick("", "if (any()) "), program.OneIn(2) ? target : NewHolder(initial: null), _hazard.Spoil);
                break;
            case 5:
                string other = PointerTo(program.OneIn(3) ? NewHolder(initial: null) : target, worker, isFresh: true);
                Within($"if ({PointerTo(target, worker, isFresh: false)} == {other}) ", target, _hazard.Repair);
                break;
            default:
                Perform(worker, _hazard.Repair, target, program.Pick(0, 0, 1, 1, 2), isAliased: true);
                break;
        }
    }

    private string ValueAt(string pointer) => _isField ? $"({pointer})->value" : $"(*{pointer})";

    private Holder NewHolder(string? initial)
    {
        string name = program.NewName("held");
        string initializer = _isField ? $"{{.value = {initial ?? "0"}}}" : initial ?? "0";
        Holder holder;
        switch (program.Random.Next(4))
        {
            case 0:
                holder = new Holder($"&{name}", IsGlobal: false);
                Main.Lines.Add($"{_type} {name} = {initializer};");
                break;
            case 1:
                holder = new Holder(name, IsGlobal: false);
                Main.Lines.Add($"{_type} *{name} = make(sizeof *{name}); {ValueAt(name)} = {initial ?? "0"};");
                _teardown.Add($"free({name});");
                break;
            default:
                holder = new Holder($"&{name}", IsGlobal: true);
                program.Declare($"{program.AnyLinkage()}{_type} {name} = {initializer};");
                _teardown.Add($"{ValueAt(holder.Address)} = 0;");
                break;
        }

        return holder;
    }

    /// <summary>Has a routine carry out a statement, itself or through so many calls.</summary>
    private void Perform(Routine routine, string statement, Holder holder, int depth, bool isAliased)
    {
        if (depth == 0)
        {
            routine.Lines.Add(statement.Replace("$", ValueAt(PointerTo(holder, routine, isAliased))).Replace("@", _cell));
            return;
        }

        bool isComparator = program.OneIn(10);
        var callee = new Routine(program.NewName("step"), isComparator ? null : routine);
        Perform(callee, statement, holder, depth - 1, isAliased);
        if (isComparator)
        {
            callee.AddParameter("const void *", "");
            callee.AddParameter("const void *", "");
            program.Define(callee, "static int", "return *(const int *)a0 - *(const int *)a1;");
            routine.Lines.Add($"{{ int keys[2] = {{2, 1}}; qsort(keys, 2, sizeof *keys, {callee.Name}); }}");
            return;
        }

        program.Define(callee, $"{program.AnyLinkage()}void");
        routine.Lines.Add($"{CallbackTo(callee, routine)}({callee.Arguments});");
    }

    /// <summary>An expression by which a routine can call another.</summary>
    private string CallbackTo(Routine callee, Routine routine)
    {
        string hook = program.NewName("hook");
        string type = $"{hook}_type";
        program.Declare($"typedef void (*{type})({callee.Signature});");
        string Idle()
        {
            var idle = new Routine(program.NewName("idle"), routine);
            idle.Parameters.AddRange(callee.Parameters);
            program.Define(idle, "static void");
            return idle.Name;
        }

        switch (program.Random.Next(9))
        {
            case 0:
                program.Declare($"{program.AnyLinkage()}{type} {hook} = {callee.Name};");
                Main.Lines.AddRange(program.OneIn(4) ? [$"if (any()) {hook} = {Idle()};"] : []);
                return hook;
            case 1 or 2:
                program.Declare($"{program.AnyLinkage()}{type} {hook} = {(program.OneIn(2) ? Idle() : "NULL")};");
                Main.Lines.Add($"{(program.OneIn(8) ? "if (any()) " : "")}{hook} = {callee.Name};");
                return hook;
            case 3:
                program.Declare($"static const {type} {hook}[] = {{{Idle()}, {callee.Name}}};");
                program.Declare($"{program.AnyLinkage()}int {hook}_index;");
                Main.Lines.Add($"{hook}_index = {(program.OneIn(6) ? "any() != 0" : "1")};");
                return $"{hook}[{hook}_index]";
            case 4:
                program.Declare($"{program.AnyLinkage()}struct {{ int version; {type} run; }} {hook} = {{1, {callee.Name}}};");
                return $"{hook}.run";
            case 5 or 6 when IsCalledFromMain(routine):
                program.Declare($"struct {hook} {{ int version; {type} run; }};");
                Main.Lines.Add($"struct {hook} {hook} = {{1, {callee.Name}}};");
                return $"{PassDown(routine, $"struct {hook} *", $"&{hook}")}->run";
            case 7 when IsCalledFromMain(routine):
                return PassDown(routine, $"{type} ", callee.Name);
            default:
                return callee.Name;
        }
    }

    private bool IsCalledFromMain(Routine routine) => routine == Main || (routine.Caller is Routine caller && IsCalledFromMain(caller));

    private string PassDown(Routine routine, string type, string value) =>
        routine == Main ? value : routine.AddParameter(type, PassDown(routine.Caller, type, value));

    /// <param name="isFresh">False for the pointer that the routine already has, if it has one.</param>
    private string PointerTo(Holder holder, Routine routine, bool isFresh)
    {
        if (routine == Main)
        {
            return holder.Address;
        }

        if (!isFresh && routine.Pointers.TryGetValue(holder.Address, out string? known))
        {
            return known;
        }

        string pointer = isFresh && _isField && program.OneIn(3) ? BackLinkTo(holder, routine) : NewPointerTo(holder, routine);
        routine.Pointers.TryAdd(holder.Address, pointer);
        return pointer;
    }

    private string BackLinkTo(Holder holder, Routine routine)
    {
        if (_linked.Add(holder))
        {
            (string self, string mate) = ($"({holder.Address})", $"({NewHolder(initial: null).Address})");
            Main.Lines.Add($"{self}->next = {mate}; {mate}->prev = {self}; {self}->prev = {self};");
            _teardown.Add($"{self}->next = {mate}->prev = {self}->prev = NULL;");
        }

        return $"({PointerTo(holder, routine, isFresh: false)})->{program.Pick("next->prev", "next->prev", "prev")}";
    }

    private string NewPointerTo(Holder holder, Routine routine)
    {
        string name = program.NewName("alias");
        switch (program.Random.Next(holder.IsGlobal ? 12 : 6))
        {
            case <= 3 when routine.Caller is Routine caller:
                return routine.AddParameter($"{_type} *", PointerTo(holder, caller, isFresh: program.OneIn(3)));
            case 4 when IsCalledFromMain(routine):
                Main.Lines.Add($"{_type} *{name} = {holder.Address};");
                return $"(*{PassDown(routine, $"{_type} **", $"&{name}")})";
            case <= 5:
                program.Declare($"{program.AnyLinkage()}{_type} *{name};");
                Main.Lines.Add($"{name} = {holder.Address};");
                _teardown.Add($"{name} = NULL;");
                return name;
            case 6:
                program.Declare($"{program.AnyLinkage()}{_type} *{program.Pick("", "", "const ")}{name} = {holder.Address};");
                return name;
            case 7:
                routine.Lines.Insert(0, $"static {_type} *{name} = {holder.Address};");
                return name;
            case 8 when program.OneIn(2):
                program.Declare($"{program.AnyLinkage()}struct {{ char tag; {_type} *to; }} {name} = {{1, {holder.Address}}};");
                return $"{name}.to";
            case 8:
                program.Declare($"static {_type} *{name}(void) {{ return {holder.Address}; }}");
                return $"{name}()";
            default:
                return holder.Address;
        }
    }

    /// <param name="Address">As <c>main</c> writes it.</param>
    private sealed record Holder(string Address, bool IsGlobal);
}
