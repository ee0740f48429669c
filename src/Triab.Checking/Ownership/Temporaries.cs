using Triab.Ir;
using static Triab.Facts.PointerFates;

namespace Triab.Checking.Ownership;

/// <summary>What a call frees of one argument: the block itself, or else the one that its field at an offset points at.</summary>
/// <param name="IsPresumed">The callee is out of sight, and only its type is that of a deallocator.</param>
public readonly record struct Release(int Argument, long? Field, bool IsPresumed = false);

/// <summary>How a function shows that it owns the result of a call.</summary>
public enum Care : byte
{
    None,

    /// <summary>It gives it last to the same unknown code, whether it fails or not.</summary>
    Presumed,

    /// <summary>It frees it on its normal course.</summary>
    OnNormalCourse,

    /// <summary>It frees it on more ways than one.</summary>
    OnOtherExitsToo,
}

/// <summary>What a call can do to memory whose address it gets.</summary>
public enum Access : byte
{
    Reads,
    Writes,

    /// <summary>It may put a new block there.</summary>
    Fills,
}

/// <summary>A pointer that a local variable holds in memory, at an offset.</summary>
public readonly record struct LocalField(StackSlot Slot, long Offset);

/// <summary>
/// The blocks that a function frees on its normal course. That shows that it owns them, even where the code that makes them is out
/// of sight, and that the calls on the way only borrow them. An early exit that does not free them is then a leak.
/// </summary>
public sealed class Temporaries
{
    private const int MostCandidates = 64;

    private readonly Function _function;
    private readonly CallRoles _roles;
    private readonly Dictionary<Call, List<Release>> _releases = [];
    private readonly Dictionary<Call, List<int>> _lent = [];
    private readonly Dictionary<Call, List<(LocalField Field, Call Filler)>> _held = [];
    private readonly Dictionary<Call, Care> _sources = [];
    private readonly List<Call> _releasing;
    private readonly Lazy<Courses> _courses;

    public Temporaries(Function function, CallRoles roles)
    {
        (_function, _roles) = (function, roles);
        _courses = new(() => new Courses(function, roles.AlwaysFails));
        List<Call> calls = [.. function.Blocks.SelectMany(block => block.Body).OfType<Call>()];
        HashSet<Call> origins = [];
        HashSet<LocalField> fields = [];
        foreach (Call call in calls)
        {
            _releases[call] = [.. roles.ReleasesOf(call).Where(release => release.Argument < call.Arguments.Length)];
            foreach (Release release in _releases[call])
            {
                origins.UnionWith(release.Field is null ? OriginsOf(call.Arguments[release.Argument]) : []);
                fields.UnionWith(FieldFreed(call, release) is LocalField field ? [field] : []);
            }
        }

        _releasing = calls.FindAll(call => _releases[call].Count > 0);
        foreach (Call origin in calls.Where(origins.Contains).Take(MostCandidates))
        {
            FollowResult(origin);
        }

        LendDescriptorsThatAreHandedOn(calls);
        IEnumerable<(Call, LocalField)> fillers = calls.SelectMany(call => fields
            .Where(field => AccessTo(field.Slot, call) == Access.Fills && !Frees(call, field))
            .OrderBy(field => (field.Slot.Id, field.Offset))
            .Select(field => (call, field)));
        foreach ((Call filler, LocalField field) in fillers.Take(MostCandidates))
        {
            FollowField(filler, field);
        }
    }

    /// <summary>True if the function's result can say that it left early because something failed.</summary>
    public bool EarlyExitsFail => _function.ReturnType.Kind == TypeKind.Integer
        || (_function.ReturnType.Kind == TypeKind.Pointer && _function.Blocks.SelectMany(block => block.Body)
            .Count(each => each is Copy { Variable: null, Source: not Constant, Type.Kind: TypeKind.Pointer }) <= 1);

    public Care CareOf(Call origin) => _sources.GetValueOrDefault(origin);

    /// <summary>The arguments that the function frees after the call.</summary>
    public IReadOnlyList<int> LentTo(Call call) => _lent.GetValueOrDefault(call) ?? [];

    /// <summary>The locals that an earlier call has filled, and whose blocks the function frees after this call.</summary>
    public IReadOnlyList<(LocalField Field, Call Filler)> HeldAcross(Call call) => _held.GetValueOrDefault(call) ?? [];

    public bool IsTestedForNull(LocalField field) => _function.Blocks.Exists(block =>
        block.Terminator is Branch { Condition: Compare { Right: Constant { Value: 0 } } test } && FieldRead(test.Left) == field);

    public Access AccessTo(StackSlot slot, Call call) => Enumerable.Range(0, call.Arguments.Length)
        .Where(argument => PlaceOf(call.Arguments[argument])?.Slot == slot)
        .Select(argument => _roles.AccessOf(call, argument)).DefaultIfEmpty().Max();

    private static LocalField? PlaceOf(Value address)
    {
        long distance = 0;
        for (address = Strip(address); address is Offset { Strides.Count: 0 } offset; address = Strip(offset.Base))
        {
            distance += offset.Bytes;
        }

        return address is StackSlot { Variable: not null } slot ? new LocalField(slot, distance) : null;
    }

    private static LocalField? FieldRead(Value value) =>
        Strip(value) is Load { Type.Kind: TypeKind.Pointer } load ? PlaceOf(load.Address) : null;

    private static LocalField? FieldFreed(Call call, Release release) => release.Field is long offset
        ? PlaceOf(call.Arguments[release.Argument]) is LocalField start ? start with { Offset = start.Offset + offset } : null
        : FieldRead(call.Arguments[release.Argument]);

    /// <summary>The calls whose result a value may be.</summary>
    private static IEnumerable<Call> OriginsOf(Value value) => SourcesOf([value]).OfType<Call>();

    private bool Frees(Call call, LocalField field) => _releases[call].Exists(release => FieldFreed(call, release) == field);

    private void FollowResult(Call origin)
    {
        Dictionary<Value, bool> known = [];
        bool IsIt(Value value) => value.Type.Kind is TypeKind.Pointer or TypeKind.Integer
            && (known.TryGetValue(value, out bool isIt) ? isIt : known[value] = OriginsOf(value).Contains(origin));
        bool FreesIt(Call call, Release release) => release.Field is null && IsIt(call.Arguments[release.Argument]);
        if (CourseOf(new Tracked(origin, IsIt), FreesIt) is (NormalCourse course, List<Call> calls, bool isPresumed))
        {
            _sources[origin] = isPresumed ? Care.Presumed
                : course.IsReleasedEitherWay || course.HasSeveralReleases ? Care.OnOtherExitsToo
                : Care.OnNormalCourse;
            calls.ForEach(call => Lend(call, IsIt));
        }
    }

    // A function that goes on to return a descriptor, or to store it for its caller, has only lent it to the calls before that.
    private void LendDescriptorsThatAreHandedOn(List<Call> calls)
    {
        static Value? HandedOnBy(Instruction instruction) => instruction switch
        {
            Copy { Variable: null, Source: Copy or Phi } result => result.Source,
            Return { Result: Copy { Variable: not null } or Phi { Variable: not null } } exit => exit.Result,
            Store { Stored: Copy or Phi } store when PlaceOf(store.Address) is null => store.Stored,
            _ => null,
        };

        Dictionary<Call, int> handedOn = [];
        foreach (Instruction instruction in _function.Blocks.SelectMany(block => block.Instructions))
        {
            if (HandedOnBy(instruction) is { Type.Kind: TypeKind.Integer } value)
            {
                OriginsOf(value).Where(_roles.MayOpen).ToList().ForEach(origin => handedOn[origin] = instruction.Id);
            }
        }

        foreach ((Call origin, int last) in handedOn)
        {
            calls.FindAll(call => call.Id < last)
                .ForEach(call => Lend(call, value => value.Type.Kind == TypeKind.Integer && OriginsOf(value).Contains(origin)));
        }
    }

    private void FollowField(Call filler, LocalField field)
    {
        bool IsIt(Value value) => FieldRead(value) == field;
        var block = new Tracked(filler, IsIt)
        {
            IsInLocal = true,
            TakesOver = call => AccessTo(field.Slot, call) != Access.Reads,
            Replaces = instruction => instruction is Store store && PlaceOf(store.Address) == field,
        };
        foreach (Call call in CourseOf(block, (call, release) => FieldFreed(call, release) == field)?.Calls ?? [])
        {
            Lend(call, IsIt);
            (_held.TryGetValue(call, out var held) ? held : _held[call] = []).Add((field, filler));
        }
    }

    /// <summary>
    /// Where nothing is known to free the block, unknown code is taken to if it is the last use both on failure and on success.
    /// </summary>
    private (NormalCourse Course, List<Call> Calls, bool IsPresumed)? CourseOf(Tracked block, Func<Call, Release, bool> freesIt)
    {
        List<Call> Releasing(bool isPresumed) =>
            _releasing.FindAll(call => _releases[call].Exists(release => release.IsPresumed == isPresumed && freesIt(call, release)));

        List<Call> known = Releasing(isPresumed: false);
        bool isPresumed = known.Count == 0;
        IEnumerable<IEnumerable<Call>> choices = isPresumed ? Releasing(isPresumed).GroupBy(call => call.Target) : [known];
        foreach (IEnumerable<Call> releases in choices)
        {
            var course = new NormalCourse(_courses.Value, block with { Releases = releases.ToHashSet().Contains });
            if ((!isPresumed || (course.IsReleasedEitherWay && course.EndsAtReleases())) && course.CallsBeforeRelease() is List<Call> calls)
            {
                return (course, calls, isPresumed);
            }
        }

        return null;
    }

    // A block that a borrower gets a part of is lent too.
    private void Lend(Call call, Predicate<Value> isIt)
    {
        for (int argument = 0; argument < call.Arguments.Length; argument++)
        {
            Value pointer = Strip(call.Arguments[argument]);
            while (pointer is Offset offset)
            {
                pointer = Strip(offset.Base);
            }

            if (isIt(pointer))
            {
                (_lent.TryGetValue(call, out List<int>? arguments) ? arguments : _lent[call] = []).Add(argument);
            }
        }
    }
}
