using System.Collections.Frozen;
using Triab.Ir;

namespace Triab.Facts;

/// <summary>What the C and POSIX standards promise about library functions, as far as promotion and slicing need it.</summary>
public static class Libc
{
    // These neither keep nor free their arguments, and their result may point into the first.
    private static readonly FrozenSet<string> ReturnFirst = Words("""
        memcpy memmove memset mempcpy memccpy memchr memrchr memmem strcpy strncpy stpcpy stpncpy strcat strncat strchr strrchr strstr
        strpbrk fgets wcscpy wcsncpy wmemcpy wmemmove wmemset __memcpy_chk __memmove_chk __memset_chk __strcpy_chk __strncpy_chk
        __strcat_chk __strncat_chk
        """);

    // These neither keep, free nor return their arguments.
    private static readonly FrozenSet<string> Borrow = Words("""
        memcmp bcmp bzero explicit_bzero strlen strnlen wcslen strcmp strncmp strcasecmp strncasecmp strcoll strspn strcspn strdup strndup
        atoi atol atoll atof printf fprintf sprintf snprintf dprintf vprintf vfprintf vsprintf vsnprintf puts fputs perror
        scanf fscanf sscanf __isoc99_scanf __isoc99_fscanf __isoc99_sscanf __isoc23_scanf __isoc23_fscanf __isoc23_sscanf
        __printf_chk __fprintf_chk __sprintf_chk __snprintf_chk fread fwrite read write pread pwrite send recv fopen open remove unlink
        stat fstat lstat getenv strftime time clock_gettime gettimeofday
        """);

    // These store a pointer into their first argument through the second, unless that is null.
    private static readonly FrozenSet<string> Parse = Words("""
        strtol strtoul strtoll strtoull strtod strtof __isoc23_strtol __isoc23_strtoul __isoc23_strtoll __isoc23_strtoull
        """);

    private static readonly FrozenSet<string> OtherAllocators = Words("""
        realloc reallocarray aligned_alloc memalign posix_memalign valloc strdup strndup _Znwm _Znam _Znwj _Znaj
        """);

    private static readonly FrozenSet<string> OtherLeaves = Words("""
        malloc calloc free _ZdlPv _ZdaPv _ZdlPvm _ZdaPvm putchar putc fputc getchar getc fgetc ungetc fflush fclose feof ferror fseek ftell
        rewind close lseek rand srand random srandom clock abs labs llabs strerror strtok tolower toupper isalpha isdigit isspace isalnum
        __ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc __errno_location sqrt sqrtf pow powf exp log log2 log10 sin cos tan atan atan2
        floor ceil fabs fmod round
        """);

    private static readonly FrozenSet<string> ReturnTwice =
        Words("setjmp _setjmp sigsetjmp __sigsetjmp vfork getcontext llvm.eh.sjlj.setjmp");

    private static readonly string[] BorrowingIntrinsics =
        ["llvm.memcpy.", "llvm.memmove.", "llvm.memset.", "llvm.objectsize.", "llvm.prefetch"];

    /// <summary>The callee's name if the module only declares it. One that the module defines is not the library's.</summary>
    public static string NameOf(Call call) =>
        call.Target is { IsDefined: false, Linkage: not Linkage.Internal } target && !IsFaulty(target) ? target.Name : "";

    public static bool IsFree(Call call) => NameOf(call) == "free" && call.Arguments is [{ Type.Kind: TypeKind.Pointer }];

    public static bool IsOtherAllocator(Call call) => OtherAllocators.Contains(NameOf(call));

    public static bool ReturnsTwice(Call call) =>
        ((call.Traits | (call.Target?.Traits ?? FunctionTraits.None)) & FunctionTraits.ReturnsTwice) != 0
        || ReturnTwice.Contains(NameOf(call));

    public static bool MayReturnFirstArgument(Call call) => ReturnFirst.Contains(NameOf(call));

    /// <summary>Whether the callee is done with its pointer arguments when it returns, but for its result.</summary>
    public static bool Borrows(Call call)
    {
        string name = NameOf(call);
        return ReturnFirst.Contains(name) || Borrow.Contains(name)
            || (Parse.Contains(name) && call.Arguments is [_, Constant { Value: 0 }, ..])
            || BorrowingIntrinsics.Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal));
    }

    /// <summary>Whether the callee is known to call none of the program's functions.</summary>
    public static bool IsLeaf(Call call)
    {
        string name = NameOf(call);
        return Borrows(call) || Parse.Contains(name) || OtherAllocators.Contains(name) || OtherLeaves.Contains(name)
            || name.StartsWith("llvm.", StringComparison.Ordinal)
            || name is "exit" or "_exit" or "_Exit" or "abort" or "__assert_fail" or "__stack_chk_fail";
    }

    // A definition that could not be read looks like a declaration.
    private static bool IsFaulty(Function function) =>
        function.Module.Faults.Exists(fault => fault.Function == function.Name || fault.Function == function.SourceName);

    private static FrozenSet<string> Words(string text) =>
        text.Split([' ', '\n', '\r'], StringSplitOptions.RemoveEmptyEntries).ToFrozenSet();
}
