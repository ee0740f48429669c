// The kernel's allocators, error pointers, locks and counted references, with its real headers.
#include "linux.h"

struct port { int id; struct kref users; struct mutex mutex; spinlock_t lock; rwlock_t table; char *name; };
int start(struct port *port);

void twice_bad(char *text) { kfree(text); kfree(text); } // expect: double-free
void unchecked_bad(struct port *port) { port->name = kzalloc(8, GFP_KERNEL); port->name[0] = 1; } // expect: null-dereference
void waits_ok(struct port *port) { port->name = kzalloc(8, GFP_KERNEL | __GFP_NOFAIL); port->name[0] = 1; }
void family_bad(void) { kfree(vmalloc(64)); } // expect: invalid-free
void any_family_ok(void) { kvfree(kmalloc(64, GFP_KERNEL)); kvfree(vmalloc(64)); }
void managed_ok(struct device *device) { int *cell = devm_kzalloc(device, sizeof *cell, GFP_KERNEL); if (cell) *cell = 1; }
void managed_bad(struct device *device) { kfree(devm_kzalloc(device, 4, GFP_KERNEL)); } // expect: invalid-free

int write_bad(const char __user *from, size_t length)
{
    char *text = kmalloc(length, GFP_KERNEL);
    if (!text) return -ENOMEM;
    if (copy_from_user(text, from, length)) return -EFAULT; // expect: memory-leak
    kfree(text);
    return 0;
}

int copy_ok(const char __user *from)
{
    char *text = memdup_user(from, 8);
    if (IS_ERR(text)) return PTR_ERR(text);
    int first = text[0];
    kfree(text);
    return first;
}

int copy_bad(const char __user *from)
{
    char *text = memdup_user(from, 8);
    if (!text) return -ENOMEM;
    int first = text[0]; // expect: null-dereference
    kfree(text);
    return first;
}

static struct port *port_new(int id)
{
    struct port *port = id < 0 ? NULL : kzalloc(sizeof *port, GFP_KERNEL);
    if (!port) return ERR_PTR(-ENOMEM);
    kref_init(&port->users);
    mutex_init(&port->mutex);
    return port;
}

static void port_release(struct kref *users) { kfree(container_of(users, struct port, users)); }
static void port_put(struct port *port) { kref_put(&port->users, port_release); }

int last_reference_bad(int id)
{
    struct port *port = port_new(id);
    if (IS_ERR(port)) return PTR_ERR(port);
    port_put(port);
    return port->id; // expect: use-after-free
}

int two_references_ok(int id)
{
    struct port *port = port_new(id);
    if (IS_ERR(port)) return PTR_ERR(port);
    kref_get(&port->users);
    port_put(port);
    id = port->id;
    port_put(port);
    return id;
}

int reference_kept_bad(struct port *port)
{
    kref_get(&port->users);
    if (start(port)) return -EIO; // expect: memory-leak
    port_put(port);
    return 0;
}

int reference_for_work_ok(struct port *port)
{
    kref_get(&port->users);
    int status = start(port);
    if (status) port_put(port);
    return status;
}

int mutex_bad(struct port *port)
{
    if (mutex_lock_interruptible(&port->mutex)) return -ERESTARTSYS;
    if (start(port)) return -EIO; // expect: lock-misuse
    mutex_unlock(&port->mutex);
    return 0;
}

int spin_bad(struct port *port)
{
    unsigned long flags;
    spin_lock_irqsave(&port->lock, flags);
    if (port->id) return -EBUSY; // expect: lock-misuse
    spin_unlock_irqrestore(&port->lock, flags);
    return 0;
}

int spin_ok(struct port *port)
{
    unsigned long flags;
    spin_lock_irqsave(&port->lock, flags);
    read_lock(&port->table);
    read_unlock(&port->table);
    if (port->id) { spin_unlock_irqrestore(&port->lock, flags); return -EBUSY; }
    spin_unlock(&port->lock);
    local_irq_restore(flags);
    return 0;
}

struct binding { struct device *device; };
int bind_device(struct binding *binding);
extern unsigned long direct_map;

int null_has_no_count_ok(struct device *device)
{
    if (!get_device(device)) return -ENODEV;
    put_device(device);
    return 0;
}

int released_by_field_ok(struct binding *binding, struct device *device, int quick)
{
    binding->device = get_device(device);
    if (quick) { put_device(device); return 0; }
    bind_device(binding);
    put_device(binding->device);
    return -EIO;
}

void pages_ok(unsigned long *pages) { kfree((void *)(direct_map + (pages[0] << 12))); kfree((void *)(direct_map + (pages[1] << 12))); }

struct binding *adopt(struct port *port);

struct binding *adopted_on_success_ok(int kind)
{
    struct port *port = kzalloc(sizeof *port, GFP_KERNEL);
    if (!port) return ERR_PTR(-ENOMEM);
    struct binding *binding = adopt(port);
    if (!IS_ERR(binding)) return binding;
    kfree(port);
    return kind ? ERR_CAST(binding) : ERR_PTR(PTR_ERR(binding));
}

struct binding *error_passed_on_ok(void)
{
    struct port *port = kzalloc(sizeof *port, GFP_KERNEL);
    if (!port) return ERR_PTR(-ENOMEM);
    struct binding *binding = adopt(port);
    if (IS_ERR(binding)) kfree(port);
    return binding;
}

struct message { int id; atomic_t users; };
void transmit(struct message *message), drop(void);

void counted_by_hand_ok(void)
{
    struct message *message = kmalloc(sizeof *message, GFP_KERNEL);
    if (!message) return;
    atomic_set(&message->users, 1);
    transmit(message);
    if (atomic_dec_return(&message->users) == 0) { drop(); kfree(message); }
}

static int fetch(struct message *message, const void __user *from) { return copy_from_user(message, from, sizeof *message) ? -EFAULT : 0; }
int fetched_ok(const void __user *from) { struct message message; return fetch(&message, from) ? -1 : message.id; }
